#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "kernels/history_sum/plan.h"
#include "kernels/shared.h"

namespace hpfracc {

// A value in the precision of a sum. A tiny one becomes 0, since subnormal products are slow.
template <class Real>
HPFRACC_SHARED Real narrow(double value) {
  const auto rounded = static_cast<Real>(value);
  if constexpr (sizeof(Real) == sizeof(double)) return rounded;
  return std::abs(rounded) < 0x1p-90F ? 0 : rounded;
}

// Writes the head of the source, then the coefficients of the terminal columns.
HPFRACC_SHARED inline void startOfSeries(const HistoryPlan& plan, const double* samples,
                                         std::ptrdiff_t step, double* start) {
  // Newton's forward differences at the first sample: a large offset cancels exactly.
  const std::size_t used = plan.startSamples;
  double forward[kMaxStart];
  for (std::size_t i = 0; i < used; ++i)
    forward[i] = samples[static_cast<std::ptrdiff_t>(i) * step];
  for (std::size_t order = 1; order < used; ++order) {
    for (std::size_t i = used - 1; i >= order; --i) forward[i] -= forward[i - 1];
  }
  for (std::size_t row = 0; row < plan.headLength + plan.terminalCount; ++row) {
    double sum = 0;
    for (std::size_t i = 0; i < used; ++i) sum += plan.start[row * used + i] * forward[i];
    start[row] = sum;
  }
}

// One contiguous series, ready to be summed. `output` does not overlap `samples`.
struct Series {
  Series(const HistoryPlan& historyPlan, const double* input, double* result, std::size_t count,
         double factor, const float* singleTables = nullptr, bool fromTheEnd = false)
      : plan(historyPlan),
        narrowed(singleTables),
        samples(input),
        output(result),
        length(count),
        scale(factor),
        backwards(fromTheEnd) {
    startOfSeries(plan, backwards ? samples + length - 1 : samples, backwards ? -1 : 1,
                  start.data());
  }

  [[nodiscard]] double terminalCoefficient(std::size_t column) const {
    return start[plan.headLength + column];
  }

  const HistoryPlan& plan;
  const float* narrowed;  // For a sum in single precision, the plan's `factors`.
  const double* samples;
  double* output;
  std::size_t length;
  double scale;
  bool backwards;  // Whether index 0 is the last element of both arrays.
  std::array<double, 2 * kMaxStart> start;
};

}  // namespace hpfracc
