#pragma once

#include "kernels/batch.h"
#include "kernels/hartley/plan.h"
#include "kernels/spectrum.h"

namespace hpfracc {

struct HartleyJob {
  static constexpr const char* kName = "hartley";

  static HartleyJob read(auto& arguments) {
    return {.plan = HartleyPlan(arguments.doubles("plan")),
            .batch = Batch::read(arguments),
            .spectrum = Spectrum::read(arguments)};
  }

  HartleyPlan plan;
  Batch batch;
  Spectrum spectrum;

  void check() const {
    require(batch.length == plan.length, "length does not fit the plan");
    batch.check();
    spectrum.check(2 * plan.capacity, batch);
  }
};

inline bool hartleyTransform(const HartleyJob& job, const KernelTable& kernels, const Team& team) {
  constexpr double kWorkPerSample = 200;
  double* spectrum = job.spectrum.values.data();
  if (job.spectrum.fill) {
    kernels.transformChirp(job.plan, spectrum,
                           team.scaledTo(kWorkPerSample * static_cast<double>(job.plan.length)));
  }
  const auto transform = [&](const double* input, double* output, const Team& some) {
    kernels.hartley(job.plan, spectrum, input, output, some);
    return true;
  };
  return forEachSeries(job.batch, kWorkPerSample, kernels, team, transform);
}

}  // namespace hpfracc
