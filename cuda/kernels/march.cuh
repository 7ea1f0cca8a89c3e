#pragma once

// Euler–Maruyama steps, a thread for each path. A warp is a block of paths, and all its memory is
// rows of 32 values, so each access is one line and no two threads ever share a value.

#include <cmath>

#include "cuda/kernels/philox.cuh"
#include "cuda/kernels/thread.cuh"
#include "kernels/bytecode.h"
#include "kernels/vector/path_history.h"

namespace hpfracc::gpu {
namespace {

static_assert(kPathBlock == kWarp);

// What PathHistory needs, for the one lane of this thread.
struct WarpLanes {
  static constexpr std::size_t kStep = kPathBlock;
  static constexpr std::size_t kRun = 8;

  HPFRACC_SHARED static double load(const double* from) { return *from; }
  HPFRACC_SHARED static void store(double* to, double value) { *to = value; }
  HPFRACC_SHARED static double broadcast(double value) { return value; }
  HPFRACC_SHARED static double mulAdd(double a, double b, double c) { return std::fma(a, b, c); }

  template <std::size_t Rows>
  HPFRACC_SHARED static void multiply(const PathProductsOf<double>& products, double* to) {
    double sums[Rows]{};
    HPFRACC_DEVICE_UNROLL
    for (const auto& term : products.terms) {
      for (std::size_t k = 0; k < term.depth; ++k) {
        const double value = *pathRow(term.rows, k);
        const double* table = term.table + static_cast<std::ptrdiff_t>(k) * term.stride;
        HPFRACC_DEVICE_UNROLL
        for (std::size_t r = 0; r < Rows; ++r) sums[r] = std::fma(table[r], value, sums[r]);
      }
    }
    HPFRACC_DEVICE_UNROLL
    for (std::size_t r = 0; r < Rows; ++r) *pathRow(to, r) = sums[r];
  }
};

using WarpHistory = PathHistory<WarpLanes>;

// An ensemble's plan and program, on the device.
struct Equation {
  const double* x0;
  const HistoryPlan* weights;
  const double* constants;
  const Instruction* code;
  const std::size_t* outputs;
  unsigned dimension;
  unsigned noises;
  unsigned constantCount;
  unsigned instructions;
  unsigned steps;
  unsigned levels;
  double start;
  double step;
  std::uint64_t seed;
  bool antithetic;
  bool doubled;
  bool hasLocalTerms;

  // The program's, then the second of each pair of normals.
  [[nodiscard]] HPFRACC_SHARED std::size_t registers() const {
    return 1 + dimension + 2 * noises + constantCount + instructions;
  }
  [[nodiscard]] HPFRACC_SHARED std::size_t entries() const {
    return (std::size_t{steps} + 1) * dimension;
  }
  [[nodiscard]] HPFRACC_SHARED std::size_t historyDoubles() const {
    return dimension * WarpHistory::doubles(levels);
  }
};

// The paths of a piece.
struct Paths {
  std::size_t count;
  std::uint64_t firstPath;
  const double* increments;  // [steps, noises, count], or null.
  double* registers;         // [blocks, registers, 32], or null to keep them in shared memory.
  double* histories;         // [blocks, dimension, …, 32]
  double* states;            // [blocks, steps + 1, dimension, 32]
  double* failures;          // [count], at first zero.
};

constexpr unsigned kMarchThreads = 64;

// The whole warp takes the same branch. Out of line, the registers of pow and the like are not
// added to those that the history sums hold.
__device__ __noinline__ double rareOperation(Operation operation, double a, double b) {
  return scalarOperation(operation, a, b);
}

__device__ void runProgram(const Equation& equation, double* registers) {
  double* to =
      pathRow(registers, 1 + equation.dimension + equation.noises + equation.constantCount);
  for (unsigned i = 0; i < equation.instructions; ++i) {
    const Instruction& instruction = equation.code[i];
    const double a = *pathRow(registers, instruction.a);
    const double b = *pathRow(registers, instruction.b);
    const Operation operation = instruction.operation;
    *pathRow(to, i) = operation == Operation::kMultiply   ? a * b
                      : operation == Operation::kAdd      ? a + b
                      : operation == Operation::kSubtract ? a - b
                                                          : rareOperation(operation, a, b);
  }
}

__device__ void loadIncrements(const Equation& equation, const Paths& paths, unsigned n,
                               double* registers) {
  const std::size_t path = threadNumber();
  for (unsigned j = 0; j < equation.noises; ++j) {
    double& increment = *pathRow(registers, 1 + equation.dimension + j);
    double& spare = *pathRow(registers, equation.registers() - 1 - j);
    if (paths.increments != nullptr) {
      increment = paths.increments[(std::size_t{n} * equation.noises + j) * paths.count + path];
    } else if (n % 2 == 1 && !equation.doubled) {
      increment = spare;
    } else {
      const std::uint64_t number = paths.firstPath + path;
      const Complex pair = normalPair(equation.seed, equation.antithetic ? number / 2 : number, j,
                                      equation.doubled ? n : n / 2) *
                           (equation.antithetic && number % 2 == 1 ? -1.0 : 1.0);
      increment = equation.doubled ? (pair.re + pair.im) * std::sqrt(0.5) : pair.re;
      spare = pair.im;
    }
  }
}

// Takes the steps from `begin`, which is even, up to `end`. A path stops where it is not finite.
__global__ void __launch_bounds__(kMarchThreads)
    march(const Equation equation, const Paths paths, unsigned begin, unsigned end) {
  const std::size_t path = threadNumber();
  if (path >= paths.count || paths.failures[path] != 0) return;
  const std::size_t block = path / kWarp;
  const std::size_t lane = path % kWarp;
  const std::size_t dimension = equation.dimension;
  double* registers =
      lane + (paths.registers != nullptr
                  ? pathRow(paths.registers, block * equation.registers())
                  : pathRow(sharedMemory<double>(), threadIdx.x / kWarp * equation.registers()));
  double* histories = paths.histories + block * equation.historyDoubles() + lane;
  double* states = pathRow(paths.states, block * equation.entries()) + lane;
  for (unsigned i = 0; i < equation.constantCount; ++i)
    *pathRow(registers, 1 + dimension + equation.noises + i) = equation.constants[i];
  for (std::size_t i = 0; i < dimension && begin == 0; ++i) *pathRow(states, i) = equation.x0[i];

  for (unsigned n = begin; n < end; ++n) {
    *registers = equation.start + n * equation.step;
    for (std::size_t i = 0; i < dimension; ++i)
      *pathRow(registers, 1 + i) = *pathRow(states, n * dimension + i);
    loadIncrements(equation, paths, n, registers);
    runProgram(equation, registers);
    for (std::size_t i = 0; i < dimension; ++i) {
      const WarpHistory history(equation.weights + 2 * i, equation.levels,
                                histories + i * WarpHistory::doubles(equation.levels));
      double* next = pathRow(states, (n + 1) * dimension + i);
      if (n > 0 && n % kLeafSize == 0) history.advance(n / kLeafSize - 1);
      history.push(n, pathRow(registers, equation.outputs[i]),
                   pathRow(registers, equation.outputs[dimension + i]), equation.x0[i], next);
      if (equation.hasLocalTerms) *next += *pathRow(registers, equation.outputs[2 * dimension + i]);
      if (std::isfinite(*next)) continue;
      paths.failures[path] = n + 1;
      return;
    }
  }
}

}  // namespace
}  // namespace hpfracc::gpu
