#pragma once

#include <span>

#include "kernels/kernel_table.h"
#include "kernels/mittag_leffler/plan.h"
#include "runtime/team.h"

namespace hpfracc::mittag_leffler {

// For real z, both arrays of imaginary parts are empty.
struct Job {
  static constexpr const char* kName = "mittagLeffler";

  static Job read(auto& arguments) {
    return {.plan = Plan(arguments.doubles("plan")),
            .panels = Panels(arguments.optionalDoubles("panels")),
            .re = arguments.doubles("re"),
            .im = arguments.optionalDoubles("im"),
            .resultRe = arguments.doubles("resultRe"),
            .resultIm = arguments.optionalDoubles("resultIm")};
  }

  Plan plan;
  Panels panels;
  std::span<const double> re;
  std::span<const double> im;
  std::span<double> resultRe;
  std::span<double> resultIm;

  // Throws std::invalid_argument unless the sizes agree and no result overlaps another array.
  void check() const;
};

// Runs a checked job. Writes NaN where no method of the plan is accurate enough, and returns
// whether there is no such point.
bool run(const Job& job, const KernelTable& kernels, const Team& team);

}  // namespace hpfracc::mittag_leffler
