#pragma once

// src/kernels/ensemble/job.ts defines the packed plan and every field.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/bytecode.h"
#include "kernels/history_sum/plan.h"

namespace hpfracc {

inline constexpr std::size_t kPathBlock = 32;
inline constexpr std::size_t kEnsembleNodes = 12;
inline constexpr std::size_t kMaxExactInteger = (std::size_t{1} << 53) - 1;

// Merges the mean and the sum of squared deviations of `count` more values into those of `before`
// values, by the formula of Chan, Golub and LeVeque.
HPFRACC_SHARED inline void mergeMoments(double* all, double before, const double* own,
                                        double count) {
  const double share = count / (before + count);
  const double difference = own[0] - all[0];
  all[0] += share * difference;
  all[1] += own[1] + before * share * difference * difference;
}

struct EnsemblePlan {
  explicit EnsemblePlan(std::span<const double> packed);

  [[nodiscard]] std::size_t sampleCount() const {
    return every == 0 ? 0 : (steps + every - 1) / every + 1;
  }

  std::span<const double> x0;
  std::size_t noises;
  std::size_t steps;
  double start;
  double step;
  std::uint64_t seed;
  std::size_t every;
  std::vector<HistoryPlan> weights;
};

struct EnsembleJob {
  static constexpr const char* kName = "ensemble";

  static EnsembleJob read(auto& arguments) {
    return {.plan = EnsemblePlan(arguments.doubles("plan")),
            .program = Program(arguments.doubles("program")),
            .firstPath = arguments.integer("firstPath", 0, kMaxExactInteger),
            .increments = arguments.optionalDoubles("increments"),
            .final = arguments.doubles("final"),
            .samples = arguments.doubles("samples"),
            .failures = arguments.doubles("failures"),
            .statistics = arguments.doubles("statistics")};
  }

  EnsemblePlan plan;
  Program program;
  std::uint64_t firstPath;
  std::span<const double> increments;
  std::span<double> final;
  std::span<double> samples;
  std::span<double> failures;
  std::span<double> statistics;

  // Throws std::invalid_argument unless the sizes agree and no result overlaps another array.
  void check() const;
};

}  // namespace hpfracc
