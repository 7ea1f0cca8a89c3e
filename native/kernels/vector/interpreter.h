#pragma once

// Runs a program on a block of paths.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {

// A result, and for an operation with a range the lanes in which it is right.
struct Guarded {
  Vec value;
  Vec valid{};
};

HPFRACC_INLINE Vec isNumber(Vec a) { return less(a, broadcast(1)) | less(Vec{}, a); }

HPFRACC_INLINE Vec unlessNaN(Vec a, Vec b, Vec value) {
  return orNaN(isNumber(a) & isNumber(b), value);
}

HPFRACC_INLINE Guarded guardedExp(Vec a) {
  return {exponential(a), less(absolute(a), broadcast(708))};
}

HPFRACC_INLINE Guarded guardedLog(Vec a) {
  return {logarithm(a), less(broadcast(1e-300), a) & less(a, broadcast(1e300))};
}

template <Operation Op>
HPFRACC_INLINE Guarded operate(Vec a, Vec b) {
  using enum Operation;
  if constexpr (Op == kAdd) return {a + b};
  if constexpr (Op == kSubtract) return {a - b};
  if constexpr (Op == kMultiply) return {a * b};
  if constexpr (Op == kDivide) return {a / b};
  if constexpr (Op == kMin) return {unlessNaN(a, b, select(less(a, b), a, b))};
  if constexpr (Op == kMax) return {unlessNaN(a, b, select(less(a, b), b, a))};
  if constexpr (Op == kLess) return {unlessNaN(a, b, less(a, b) & broadcast(1))};
  if constexpr (Op == kWhen) return {unlessNaN(a, a, less(Vec{}, absolute(a)) & b)};
  if constexpr (Op == kAbs) return {absolute(a)};
  if constexpr (Op == kSqrt) return {squareRoot(a)};
  if constexpr (Op == kExp) return guardedExp(a);
  if constexpr (Op == kLog) return guardedLog(a);
  if constexpr (Op == kLog1p) {  // The quotient undoes the rounding of 1 + a.
    const Guarded log = guardedLog(a + 1);
    const Vec kept = (a + 1) - broadcast(1);
    return {select(less(Vec{}, absolute(kept)), log.value * (a / kept), a), log.valid};
  }
  if constexpr (Op == kSin || Op == kCos)
    return {Op == kSin ? rotation(a).im : rotation(a).re, less(absolute(a), broadcast(1e6))};
  if constexpr (Op == kPow) {
    const Guarded log = guardedLog(a);
    return {exponential(log.value * b), log.valid & less(absolute(log.value * b), broadcast(40))};
  }
  if constexpr (Op == kTanh) {
    const Vec decay = exponential(clamp(absolute(a), 0, 40) * -2);
    static constexpr auto kSinh = taylor<8, true>(1, 1, 2);
    static constexpr auto kCosh = taylor<9, true>(1, 0, 2);
    const Vec small = less(absolute(a), broadcast(0.5));
    return {select(small, a * polynomial(a * a, kSinh), (broadcast(1) - decay) ^ signBit(a)) /
                select(small, polynomial(a * a, kCosh), decay + 1),
            isNumber(a)};
  }
  return {Vec{}, Vec{}};
}

// Lanes outside a vector function's range, and rarer functions, go through the C library. So a
// path's result never depends on its neighbours.
template <Operation Op, std::size_t Width>
void applyTo(const double* a, const double* b, double* to) {
  constexpr bool kGuarded = Op == Operation::kPow || Op >= Operation::kExp;
  for (std::size_t i = 0; i < Width; i += kLanes) {
    const Guarded result = operate<Op>(load(a + i), load(b + i));
    store(to + i, result.value);
    if (!kGuarded || all(result.valid)) continue;
    double valid[kLanes];
    store(valid, result.valid);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (valid[lane] == 0) to[i + lane] = scalarOperation(Op, a[i + lane], b[i + lane]);
    }
  }
}

template <std::size_t Width, std::size_t... Codes>
constexpr auto operationTable(std::index_sequence<Codes...>) {
  return std::array{&applyTo<static_cast<Operation>(Codes), Width>...};
}

// The registers are rows of kPathBlock values, with the inputs and constants in place.
// NOLINTNEXTLINE(misc-const-correctness): the operations write to them, through the table.
inline void runProgram(const Program& program, double* registers) {
  static constexpr auto kOperations =
      operationTable<kPathBlock>(std::make_index_sequence<kOperationCount>());
  std::size_t to = program.registers - program.code.size();
  for (const auto& [operation, a, b] : program.code) {
    kOperations[static_cast<std::size_t>(operation)](
        registers + a * kPathBlock, registers + b * kPathBlock, registers + to * kPathBlock);
    ++to;
  }
}

}  // namespace
}  // namespace hpfracc
