#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <span>

#include "kernels/exponential_sum/plan.h"
#include "kernels/kernel_table.h"
#include "runtime/checks.h"
#include "runtime/scratch.h"
#include "runtime/team.h"

namespace hpfracc {

struct ExponentialJob {
  static constexpr const char* kName = "exponentialSum";

  static ExponentialJob read(auto& arguments) {
    return {.plan = ExponentialPlan(arguments.doubles("plan")),
            .widths = arguments.doubles("widths"),
            .coefficients = arguments.doubles("coefficients"),
            .impulses = arguments.doubles("impulses"),
            .sums = arguments.doubles("sums")};
  }

  ExponentialPlan plan;
  std::span<const double> widths;
  std::span<const double> coefficients;
  std::span<const double> impulses;
  std::span<double> sums;

  void check() const {
    require(!widths.empty() && sums.size() == impulses.size() * widths.size() &&
                coefficients.size() == sums.size() * plan.terms,
            "the arrays differ in length");
    require(!overlap(sums, widths) && !overlap(sums, coefficients), "arrays overlap");
  }
};

// A series is always summed in two halves of its modes, so that two threads give the bits of one.
inline bool exponentialSum(const ExponentialJob& job, const KernelTable& kernels,
                           const Team& team) {
  const std::size_t count = job.widths.size();
  const std::size_t groups = job.plan.groups;
  // Where the cells are of the mean width, later groups than twice this cost next to nothing.
  const std::size_t middle =
      std::min(groups, static_cast<std::size_t>(std::bit_width(count)) / 3 + 3) / 2;
  const auto addHalf = [&](std::size_t series, std::size_t half, double* sums) {
    const Cells cells{job.widths,           &job.coefficients[series * count * job.plan.terms],
                      job.impulses[series], sums,
                      half * middle,        half == 0 ? middle : groups};
    kernels.exponentialSum(job.plan, cells, team);
  };
  const Team scaled =
      team.scaledTo(static_cast<double>(job.coefficients.size() * groups * 10 * kModeGroup));
  if (job.impulses.size() > 1 || scaled.threads == 1) {
    scaled.share(job.impulses.size(), [&](Tasks& tasks) {
      for (std::size_t i = 0; tasks.next(i);) {
        for (const std::size_t half : {0U, 1U}) addHalf(i, half, &job.sums[i * count]);
      }
    });
    return true;
  }
  const Scratch second(count);
  scaled.share(2, [&](Tasks& tasks) {
    for (std::size_t half = 0; tasks.next(half);) {
      if (half == 1) std::fill_n(second.data(), count, 0.0);
      addHalf(0, half, half == 0 ? job.sums.data() : second.data());
    }
  });
  if (team.cancelled()) return true;
  for (std::size_t n = 0; n < count; ++n) job.sums[n] += second.data()[n];
  return true;
}

}  // namespace hpfracc
