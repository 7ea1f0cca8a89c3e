#pragma once

// src/kernels/heston/job.ts defines the scheme, the packed plan and every field.

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/ensemble/job.h"
#include "kernels/history_sum/plan.h"
#include "kernels/plan_reader.h"

namespace hpfracc {

struct HestonPlan {
  static constexpr std::size_t kDimension = 2;

  static HestonPlan read(std::span<const double> packed) {
    PlanReader reader(packed);
    const HestonPlan plan{.base = reader.number(),
                          .spread = reader.number(),
                          .inflow = reader.number(),
                          .reversion = reader.number(),
                          .volatility = reader.number(),
                          .rho = reader.number(-1, 1, "correlation"),
                          .steps = reader.integer(std::size_t{1} << 26, "step count"),
                          .seed = reader.integer(kMaxExactInteger, "seed"),
                          .every = reader.integer(std::size_t{1} << 26, "sampling interval"),
                          .weights = HistoryPlan(reader.table())};
    reader.finish();
    checkField(plan.steps > 0 && plan.every <= plan.steps, "size");
    checkField(plan.weights.nodes == kEnsembleNodes && plan.weights.capacity >= plan.steps,
               "set of weights");
    return plan;
  }

  [[nodiscard]] std::size_t sampleCount() const {
    return every == 0 ? 0 : (steps + every - 1) / every + 1;
  }

  double base;
  double spread;
  double inflow;
  double reversion;
  double volatility;
  double rho;
  std::size_t steps;
  std::uint64_t seed;
  std::size_t every;
  HistoryPlan weights;
};

struct HestonJob {
  static constexpr const char* kName = "heston";

  static HestonJob read(auto& arguments) {
    return {.plan = HestonPlan::read(arguments.doubles("plan")),
            .firstPath = arguments.integer("firstPath", 0, kMaxExactInteger),
            .final = arguments.doubles("final"),
            .samples = arguments.doubles("samples"),
            .statistics = arguments.doubles("statistics")};
  }

  HestonPlan plan;
  std::uint64_t firstPath;
  std::span<double> final;
  std::span<double> samples;
  std::span<double> statistics;

  [[nodiscard]] std::size_t paths() const { return final.size() / HestonPlan::kDimension; }

  void check() const {
    require(paths() > 0 && final.size() % HestonPlan::kDimension == 0 &&
                samples.size() == final.size() * plan.sampleCount() &&
                statistics.size() == 1 + 2 * (plan.steps + 1) * HestonPlan::kDimension,
            "the arrays do not fit the plan");
    require(
        !overlap(final, samples) && !overlap(final, statistics) && !overlap(samples, statistics),
        "arrays overlap");
  }
};

}  // namespace hpfracc
