#pragma once

#include <cstddef>
#include <span>

#include "kernels/plan_reader.h"

namespace hpfracc {

inline constexpr std::size_t kModeGroup = 8;

// A checked view of a packed plan. src/backends/exponential-plan.ts defines the format.
struct ExponentialPlan {
  explicit ExponentialPlan(std::span<const double> packed) {
    PlanReader reader(packed);
    terms = reader.integer(12, "term count");
    checkField(terms > 0 && (terms <= 3 || terms % 6 == 0), "term count");
    groups = reader.integer(packed.size(), "group count");
    rates = reader.section(2 * kModeGroup);
    weights = reader.section(groups * kModeGroup);
    reader.finish();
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
  double* sums;
};

}  // namespace hpfracc
