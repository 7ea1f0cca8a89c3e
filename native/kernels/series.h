#pragma once

#include <array>
#include <cstddef>

#include "kernels/history_plan.h"

namespace hpfracc {

// One contiguous series, ready to be summed. `output` does not overlap `samples`.
struct Series {
  Series(const HistoryPlan& historyPlan, const double* input, double* result, std::size_t count,
         double factor);

  [[nodiscard]] double terminalCoefficient(std::size_t column) const {
    return start[plan.headLength + column];
  }

  const HistoryPlan& plan;
  const double* samples;
  double* output;
  std::size_t length;
  double scale;
  // The head of the source, then the coefficients of the terminal columns.
  std::array<double, 2 * kMaxStart> start;
};

}  // namespace hpfracc
