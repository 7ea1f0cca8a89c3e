#include "kernels/series.h"

#include <algorithm>

namespace hpfracc {

Series::Series(const HistoryPlan& historyPlan, const double* input, double* result,
               std::size_t count, double factor)
    : plan(historyPlan), samples(input), output(result), length(count), scale(factor) {
  // Newton's forward differences at the first sample: a large offset cancels exactly.
  const std::size_t used = plan.startSamples;
  std::array<double, kMaxStart> forward;
  std::copy_n(samples, used, forward.data());
  for (std::size_t order = 1; order < used; ++order) {
    for (std::size_t i = used - 1; i >= order; --i) forward[i] -= forward[i - 1];
  }
  for (std::size_t row = 0; row < plan.headLength + plan.terminalCount; ++row) {
    double sum = 0;
    for (std::size_t i = 0; i < used; ++i) sum += plan.start[row * used + i] * forward[i];
    start[row] = sum;
  }
}

}  // namespace hpfracc
