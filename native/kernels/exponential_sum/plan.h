#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "kernels/plan_reader.h"

namespace hpfracc {

inline constexpr std::size_t kModeGroup = 8;

// A checked view of a packed plan. src/kernels/exponential-sum/plan.ts defines the format.
struct ExponentialPlan {
  explicit ExponentialPlan(std::span<const double> packed) {
    PlanReader reader(packed);
    terms = reader.integer(12, "term count");
    checkField(terms > 0 && (terms <= 3 || terms % 6 == 0), "term count");
    groups = reader.integer(330, "group count");
    rates = reader.section(2 * kModeGroup);
    weights = reader.section(groups * kModeGroup);
    reader.finish();
  }

  [[nodiscard]] double rate(std::size_t mode) const {
    if (mode < kModeGroup) return rates[mode];
    return std::ldexp(rates[kModeGroup + mode % kModeGroup],
                      3 * static_cast<int>(mode / kModeGroup - 1));
  }

  std::size_t terms;
  std::size_t groups;
  const double* rates;
  const double* weights;
};

// The cells of one series, and where to add its sums.
struct Cells {
  std::span<const double> widths;
  const double* coefficients;
  double impulse;
  double* sums;
  // The groups of modes to take.
  std::size_t firstGroup;
  std::size_t endGroup;
};

}  // namespace hpfracc
