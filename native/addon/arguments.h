#pragma once

#include <napi.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <span>
#include <variant>
#include <vector>

#include "runtime/team.h"

namespace hpfracc {

// Reads the arguments of a call from left to right. A wrong one throws std::invalid_argument.
class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info) : info_(info) {}

  std::span<double> doubles(const char* name);
  std::span<double> optionalDoubles(const char* name);
  std::span<std::int32_t> integers(const char* name);
  double number(const char* name);
  std::size_t integer(const char* name, std::size_t least, std::size_t most);
  bool boolean(const char* name);
  Napi::Function function(const char* name);

  // Reads the job's host, which may be undefined, and returns whether there is one.
  bool host(const char* name);
  [[nodiscard]] Napi::Function hostFunction() const { return host_; }

 private:
  template <class Value>
  std::span<Value> array(napi_typedarray_type wanted, const char* expected, const char* name);
  Napi::Value next() { return info_[position_++]; }

  const Napi::CallbackInfo& info_;
  std::size_t position_ = 0;
  Napi::Function host_;
};

// What a kernel gives.
using Outcome = std::variant<bool, std::vector<std::vector<double>>>;

Napi::Value toJs(Napi::Env env, const Outcome& outcome);

// Whether the function gave true. It must catch its own errors.
bool callHost(Napi::Function host, const Host::Message& message);

// The JS error, with its stable code, for a C++ exception.
Napi::Error toJsError(Napi::Env env, const std::exception_ptr& failure);

}  // namespace hpfracc
