#include "addon/arguments.h"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "runtime/checks.h"

namespace hpfracc {
namespace {

Napi::Error withCode(Napi::Error error, const char* code) {
  error.Set("code", code);
  return error;
}

}  // namespace

template <class Value>
std::span<Value> Arguments::array(napi_typedarray_type wanted, const char* expected,
                                  const char* name) {
  napi_typedarray_type type{};
  std::size_t length = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(info_.Env(), next(), &type, &length, &data, nullptr, nullptr);
  require(status == napi_ok && type == wanted, expected, name);
  return {static_cast<Value*>(data), length};
}

std::span<double> Arguments::doubles(const char* name) {
  return array<double>(napi_float64_array, "Expected a Float64Array for ", name);
}

std::span<std::int32_t> Arguments::integers(const char* name) {
  return array<std::int32_t>(napi_int32_array, "Expected an Int32Array for ", name);
}

std::span<double> Arguments::optionalDoubles(const char* name) {
  if (!info_[position_].IsUndefined()) return doubles(name);
  ++position_;
  return {};
}

double Arguments::number(const char* name) {
  double value = 0;
  require(napi_get_value_double(info_.Env(), next(), &value) == napi_ok, "Expected a number for ",
          name);
  return value;
}

std::size_t Arguments::integer(const char* name, std::size_t least, std::size_t most) {
  const double value = number(name);
  require(isIntegerIn(value, least, most), "Expected an integer in range for ", name);
  return static_cast<std::size_t>(value);
}

bool Arguments::boolean(const char* name) {
  bool value = false;
  require(napi_get_value_bool(info_.Env(), next(), &value) == napi_ok, "Expected a boolean for ",
          name);
  return value;
}

Napi::Function Arguments::function(const char* name) {
  const Napi::Value value = next();
  require(value.IsFunction(), "Expected a function for ", name);
  return value.As<Napi::Function>();
}

bool Arguments::host(const char* name) {
  if (info_[position_].IsUndefined()) {
    ++position_;
  } else {
    host_ = function(name);
  }
  return !host_.IsEmpty();
}

Napi::Value toJs(Napi::Env env, const Outcome& outcome) {
  if (const bool* flag = std::get_if<bool>(&outcome)) return Napi::Boolean::New(env, *flag);
  const Napi::Array arrays = Napi::Array::New(env);
  for (const std::vector<double>& values : std::get<1>(outcome)) {
    auto array = Napi::Float64Array::New(env, values.size());
    std::ranges::copy(values, array.Data());
    arrays.Set(arrays.Length(), array);
  }
  return arrays;
}

bool callHost(Napi::Function host, const Host::Message& message) {
  const Napi::Env env = host.Env();
  const Napi::HandleScope scope(env);
  const std::array<napi_value, 3> values{Napi::Number::New(env, message[0]),
                                         Napi::Number::New(env, message[1]),
                                         Napi::Number::New(env, message[2])};
  napi_value result = nullptr;
  bool passed = false;
  // The plain call fails in silence where a worker is being terminated.
  return napi_call_function(env, env.Undefined(), host, values.size(), values.data(), &result) ==
             napi_ok &&
         napi_get_value_bool(env, result, &passed) == napi_ok && passed;
}

Napi::Error toJsError(Napi::Env env, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const CodedError& error) {
    return withCode(Napi::Error::New(env, error.what()), error.code);
  } catch (const std::invalid_argument& error) {
    return withCode(Napi::TypeError::New(env, error.what()), "ERR_HPFRACC_NATIVE");
  } catch (const std::bad_alloc&) {
    return withCode(Napi::RangeError::New(env, "Not enough memory for the kernel's work space"),
                    "ERR_HPFRACC_OUT_OF_MEMORY");
  } catch (const std::exception& error) {
    return withCode(Napi::Error::New(env, error.what()), "ERR_HPFRACC_NATIVE");
  }
}

}  // namespace hpfracc
