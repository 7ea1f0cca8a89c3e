#pragma once

#include <cstddef>
#include <span>

#include "kernels/kernel_table.h"
#include "runtime/checks.h"
#include "runtime/function_ref.h"
#include "runtime/team.h"

namespace hpfracc {

// The series along the middle axis of a row-major array of shape [any, length, stride], and an
// array of that shape for their results.
struct Batch {
  static Batch read(auto& arguments) {
    return {.input = arguments.doubles("input"),
            .output = arguments.doubles("output"),
            .length = arguments.integer("length", 1, kMaxLength),
            .stride = arguments.integer("stride", 1, kMaxLength)};
  }

  std::span<const double> input;
  std::span<double> output;
  std::size_t length;
  std::size_t stride;

  // Throws std::invalid_argument unless the sizes agree and the arrays lie apart.
  void check() const;
};

// Works on one contiguous series, and returns whether its results are finite.
using SeriesKernel = FunctionRef<bool(const double* input, double* output, const Team&)>;

// Runs the kernel on every series, and returns whether it always succeeded. `workPerSample` is its
// rough cost in multiply-adds, which decides how many threads are worth waking.
bool forEachSeries(const Batch& batch, double workPerSample, const KernelTable& kernels,
                   const Team& team, SeriesKernel kernel);

}  // namespace hpfracc
