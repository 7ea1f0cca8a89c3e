#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "kernels/plan_reader.h"
#include "kernels/shared.h"

namespace hpfracc {

// src/kernels/bytecode/program.ts defines the operations and the packed form.
enum class Operation : std::uint8_t {
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kMin,
  kMax,
  kPow,
  kLess,
  kWhen,
  kAbs,
  kSqrt,
  kExp,
  kLog,
  kSin,
  kCos,
  kFloor,
  kExpm1,
  kLog1p,
  kSinh,
  kCosh,
  kTanh,
  kAsin,
  kAcos,
  kAtan,
  kGamma
};

inline constexpr std::size_t kOperationCount = static_cast<std::size_t>(Operation::kGamma) + 1;

HPFRACC_SHARED inline double scalarOperation(Operation operation, double a, double b) {
  constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
  switch (operation) {
    case Operation::kAdd:
      return a + b;
    case Operation::kSubtract:
      return a - b;
    case Operation::kMultiply:
      return a * b;
    case Operation::kDivide:
      return a / b;
    case Operation::kMin:
      return std::isnan(a) || std::isnan(b) ? kNaN : std::min(a, b);
    case Operation::kMax:
      return std::isnan(a) || std::isnan(b) ? kNaN : std::max(a, b);
    case Operation::kLess:
      return std::isnan(a) || std::isnan(b) ? kNaN : static_cast<double>(a < b);
    case Operation::kWhen:
      return a == 0 ? 0 : std::isnan(a) ? kNaN : b;
    case Operation::kAbs:
      return std::abs(a);
    case Operation::kSqrt:
      return std::sqrt(a);
    case Operation::kPow:
      return std::pow(a, b);
    case Operation::kExp:
      return std::exp(a);
    case Operation::kLog:
      return std::log(a);
    case Operation::kSin:
      return std::sin(a);
    case Operation::kCos:
      return std::cos(a);
    case Operation::kFloor:
      return std::floor(a);
    case Operation::kExpm1:
      return std::expm1(a);
    case Operation::kLog1p:
      return std::log1p(a);
    case Operation::kSinh:
      return std::sinh(a);
    case Operation::kCosh:
      return std::cosh(a);
    case Operation::kTanh:
      return std::tanh(a);
    case Operation::kAsin:
      return std::asin(a);
    case Operation::kAcos:
      return std::acos(a);
    case Operation::kAtan:
      return std::atan(a);
    default:
      return std::tgamma(a);
  }
}

struct Instruction {
  Operation operation;
  std::size_t a;
  std::size_t b;
};

// The constructor throws std::invalid_argument unless each instruction reads only earlier
// registers.
struct Program {
  explicit Program(std::span<const double> packed,
                   std::size_t maxRegisters = std::size_t{1} << 17) {
    PlanReader reader(packed);
    inputs = reader.integer(maxRegisters, "input count");
    constants = reader.table();
    registers = inputs + constants.size();
    const std::size_t count = reader.integer(maxRegisters, "instruction count");
    checkField(inputs > 0 && registers + count <= maxRegisters, "register count");
    checkField(3 * count <= packed.size(), "length");
    code.reserve(count);
    for (std::size_t i = 0; i < count; ++i, ++registers) {
      code.push_back({static_cast<Operation>(reader.integer(kOperationCount - 1, "operation")),
                      reader.integer(registers - 1, "register"),
                      reader.integer(registers - 1, "register")});
    }
    outputs.resize(reader.integer(packed.size(), "output count"));
    for (std::size_t& output : outputs) output = reader.integer(registers - 1, "register");
    reader.finish();
  }

  std::size_t inputs;
  std::size_t registers;
  std::span<const double> constants;
  std::vector<Instruction> code;
  std::vector<std::size_t> outputs;
};

}  // namespace hpfracc
