#pragma once

#include <cstddef>
#include <span>

#include "kernels/exponential_plan.h"
#include "kernels/kernel_table.h"
#include "runtime/checks.h"
#include "runtime/team.h"

namespace hpfracc {

struct ExponentialJob {
  ExponentialPlan plan;
  std::span<const double> widths;
  std::span<const double> coefficients;
  std::span<double> sums;

  void check() const {
    require(!widths.empty() && sums.size() % widths.size() == 0 &&
                coefficients.size() == sums.size() * plan.terms,
            "the arrays differ in length");
    require(!overlap(sums, widths) && !overlap(sums, coefficients), "arrays overlap");
  }
};

inline bool exponentialSum(const ExponentialJob& job, const KernelTable& kernels,
                           const Team& team) {
  const std::size_t count = job.widths.size();
  const auto work =
      static_cast<double>(job.coefficients.size() * job.plan.groups * 10 * kModeGroup);
  team.scaledTo(work).share(job.sums.size() / count, [&](Tasks& tasks) {
    for (std::size_t i = 0; tasks.next(i);) {
      const Cells cells{job.widths, &job.coefficients[i * count * job.plan.terms],
                        &job.sums[i * count]};
      kernels.exponentialSum(job.plan, cells, team);
    }
  });
  return true;
}

}  // namespace hpfracc
