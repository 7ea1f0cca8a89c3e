#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/plan_reader.h"

namespace hpfracc {

// src/backends/bytecode.ts defines the operations and the packed form.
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
  kAtan
};

struct Instruction {
  Operation operation;
  std::size_t a;
  std::size_t b;
};

// The constructor throws std::invalid_argument unless each instruction reads only earlier
// registers.
struct Program {
  explicit Program(std::span<const double> packed) {
    constexpr std::size_t kMaxRegisters = std::size_t{1} << 17;
    PlanReader reader(packed);
    inputs = reader.integer(kMaxRegisters, "input count");
    constants = reader.table();
    registers = inputs + constants.size();
    const std::size_t count = reader.integer(kMaxRegisters, "instruction count");
    checkField(inputs > 0 && registers + count <= kMaxRegisters, "register count");
    for (std::size_t i = 0; i < count; ++i, ++registers) {
      code.push_back({static_cast<Operation>(
                          reader.integer(static_cast<std::size_t>(Operation::kAtan), "operation")),
                      reader.integer(registers - 1, "register"),
                      reader.integer(registers - 1, "register")});
    }
    outputs.resize(reader.integer(kMaxRegisters, "output count"));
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
