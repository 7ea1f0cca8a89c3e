#pragma once

#include <cstddef>
#include <span>

#include "kernels/kernel_table.h"
#include "runtime/function_ref.h"
#include "runtime/team.h"

namespace hpfracc {

inline constexpr std::size_t kMaxLength = std::size_t{1} << 28;

// The series along the middle axis of a row-major array of shape [any, length, stride], and an
// array of that shape for their results.
struct Batch {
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
