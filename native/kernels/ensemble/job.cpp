#include "kernels/ensemble/job.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace hpfracc {

EnsemblePlan::EnsemblePlan(std::span<const double> packed) {
  PlanReader reader(packed);
  x0 = reader.table();
  noises = reader.integer(2048, "noise count");
  steps = reader.integer(std::size_t{1} << 26, "step count");
  start = reader.number();
  step = reader.number();
  seed = reader.integer(kMaxExactInteger, "seed");
  every = reader.integer(steps, "sampling interval");
  antithetic = reader.integer(1, "flag") == 1;
  doubled = reader.integer(1, "flag") == 1;
  checkField(!x0.empty() && x0.size() <= 1024 && noises > 0 && steps > 0, "size");
  std::vector<HistoryPlan> distinct;
  for (std::size_t count = reader.integer(2 * x0.size(), "weight count"); count > 0; --count) {
    const HistoryPlan& plan = distinct.emplace_back(reader.table());
    checkField(plan.nodes == (distinct[0].single ? kSingleEnsembleNodes : kEnsembleNodes) &&
                   plan.single == distinct[0].single && plan.capacity >= steps,
               "set of weights");
  }
  checkField(!distinct.empty(), "weight count");
  while (weights.size() < 2 * x0.size())
    weights.push_back(distinct[reader.integer(distinct.size() - 1, "weight index")]);
  reader.finish();
  const auto isFlat = [](const HistoryPlan& plan) {
    return std::all_of(plan.weights, plan.weights + kLeafSize,
                       [](double weight) { return std::abs(weight - 1) < 1e-15; });
  };
  for (std::size_t i = 0; i < x0.size(); ++i)
    ordinary.push_back(isFlat(weights[2 * i]) && isFlat(weights[2 * i + 1]));
}

void EnsembleJob::check() const {
  const std::size_t dimension = plan.x0.size();
  const auto perPath = [this](std::span<const double> array, std::size_t count) {
    return array.size() % failures.size() == 0 && array.size() / failures.size() == count;
  };
  const auto& [newton, hosted, exchange, hasHost] = extras;
  require(program.inputs == 1 + dimension + plan.noises + hosted[0] &&
              (program.outputs.size() == 2 * dimension || hasLocalTerms()) &&
              (!newton || (newton->inputs == 1 + 3 * dimension + hosted[1] &&
                           newton->outputs.size() == dimension + 1)),
          "program does not fit the plan");
  const std::size_t results = std::max(hosted[0], hosted[1]);
  require(results == 0 || (hasHost && exchange.size() == (2 + dimension + results) * kPathBlock),
          "the host does not fit the programs");
  require(!failures.empty() && perPath(final, dimension) &&
              perPath(samples, plan.sampleCount() * dimension) &&
              (increments.empty() || perPath(increments, plan.steps * plan.noises)) &&
              statistics.size() == 1 + 2 * (plan.steps + 1) * dimension,
          "the arrays do not fit the plan");
  const std::array<std::span<const double>, 6> arrays{exchange, increments, final,
                                                      samples,  failures,   statistics};
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) require(!overlap(arrays[i], arrays[j]), "arrays overlap");
  }
}

}  // namespace hpfracc
