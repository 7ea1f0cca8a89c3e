#include "kernels/history_sum.h"

#include <algorithm>

#include "kernels/series.h"
#include "runtime/checks.h"

namespace hpfracc {
namespace {

double workPerSample(const HistoryJob& job) {
  constexpr double kMemoryTraffic = 20;
  if (job.plan.algorithm != Algorithm::kDirect) return 120;
  return kMemoryTraffic +
         static_cast<double>(std::min(job.plan.taps, job.batch.length / 2 + kLeafSize));
}

}  // namespace

void HistoryJob::check() const {
  require(batch.length >= plan.startSamples && batch.length <= plan.capacity,
          "length does not fit the plan");
  batch.check();
  spectrum.check(plan.algorithm == Algorithm::kFft ? 2 * plan.capacity : 0, batch);
}

bool historySum(const HistoryJob& job, const KernelTable& kernels, const Team& team) {
  const double work = workPerSample(job);
  double* spectrum = job.spectrum.values.data();
  if (job.spectrum.fill) {
    kernels.transformWeights(job.plan, spectrum,
                             team.scaledTo(work * static_cast<double>(job.batch.length)));
  }
  const auto sum = [&](const double* input, double* output, const Team& some) {
    const Series series(job.plan, input, output, job.batch.length, job.scale);
    if (job.plan.algorithm == Algorithm::kDirect) return kernels.directSum(series, some);
    if (job.plan.algorithm == Algorithm::kFft) return kernels.fftSum(series, spectrum, some);
    return kernels.multipoleSum(series, some);
  };
  return forEachSeries(job.batch, work, kernels, team, sum);
}

void StreamJob::check() const {
  require(plan.algorithm == Algorithm::kMultipole && plan.levels >= 5 &&
              tree.size() == plan.levels * 4 * plan.nodes,
          "tree does not fit the plan");
  require(input.size() >= plan.startSamples && begin < input.size() && begin % kLeafSize == 0 &&
              output.size() == input.size(),
          "input does not fit begin and output");
  require(leaf + (input.size() - begin) / kLeafSize < plan.capacity / kLeafSize,
          "leaf does not fit the plan");
  require(!overlap(output, input) && !overlap(output, tree) && !overlap(tree, input),
          "arrays overlap");
}

bool resumeSum(const StreamJob& job, const KernelTable& kernels, const Team&) {
  const Series series(job.plan, job.input.data(), job.output.data(), job.input.size(), job.scale);
  return kernels.resumeSum(series, job.begin, job.leaf, job.tree.data());
}

}  // namespace hpfracc
