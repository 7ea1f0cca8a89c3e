#include "kernels/ensemble/job.h"

#include <array>

namespace hpfracc {

EnsemblePlan::EnsemblePlan(std::span<const double> packed) {
  PlanReader reader(packed);
  x0 = reader.table();
  noises = reader.integer(1024, "noise count");
  steps = reader.integer(std::size_t{1} << 26, "step count");
  start = reader.number();
  step = reader.number();
  seed = reader.integer(kMaxExactInteger, "seed");
  every = reader.integer(steps, "sampling interval");
  checkField(!x0.empty() && x0.size() <= 1024 && noises > 0 && steps > 0, "size");
  std::vector<HistoryPlan> distinct;
  for (std::size_t count = reader.integer(2 * x0.size(), "weight count"); count > 0; --count) {
    const HistoryPlan& plan = distinct.emplace_back(reader.table());
    checkField(plan.nodes == kEnsembleNodes && plan.capacity >= steps, "set of weights");
  }
  checkField(!distinct.empty(), "weight count");
  while (weights.size() < 2 * x0.size())
    weights.push_back(distinct[reader.integer(distinct.size() - 1, "weight index")]);
  reader.finish();
}

void EnsembleJob::check() const {
  const std::size_t dimension = plan.x0.size();
  const auto perPath = [this](std::span<const double> array, std::size_t count) {
    return array.size() % failures.size() == 0 && array.size() / failures.size() == count;
  };
  require(program.inputs == 1 + dimension + plan.noises && program.outputs.size() == 2 * dimension,
          "program does not fit the plan");
  require(!failures.empty() && perPath(final, dimension) &&
              perPath(samples, plan.sampleCount() * dimension) &&
              (increments.empty() || perPath(increments, plan.steps * plan.noises)) &&
              statistics.size() == 1 + 2 * (plan.steps + 1) * dimension,
          "the arrays do not fit the plan");
  const std::array<std::span<const double>, 5> arrays{increments, final, samples, failures,
                                                      statistics};
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) require(!overlap(arrays[i], arrays[j]), "arrays overlap");
  }
}

}  // namespace hpfracc
