#pragma once

// src/kernels/ensemble/job.ts defines the packed plan and every field.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernels/bytecode.h"
#include "kernels/history_sum/plan.h"

namespace hpfracc {

inline constexpr std::size_t kPathBlock = 32;
inline constexpr std::size_t kEnsembleNodes = 12;
inline constexpr std::size_t kSingleEnsembleNodes = 8;
inline constexpr std::size_t kMaxNewtonSteps = 100;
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

// Step n of one component's history in a block of paths: `to` gets the offset plus its sum.
struct PathStep {
  // Of the drift and of the shocks, and their `factors` in the precision of the sum.
  const HistoryPlan* plans;
  const void* const* factors;
  std::size_t levels;
  void* memory;
  bool hasDrift;
  std::size_t n;
  const double* drift;
  const double* shock;
  double offset;
  double* to;
};

struct EnsemblePlan {
  explicit EnsemblePlan(std::span<const double> packed);

  [[nodiscard]] bool single() const { return weights[0].single; }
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
  bool antithetic;
  bool doubled;
  std::vector<HistoryPlan> weights;
  // Whether all weights of a component are 1, as those of an ordinary SDE are.
  std::vector<bool> ordinary;
};

// What only the processor does.
struct EnsembleExtras {
  static EnsembleExtras read(auto& arguments) {
    const auto packed = arguments.optionalDoubles("newton");
    return {.newton = packed.empty() ? std::nullopt : std::optional(Program(packed)),
            .hosted = {arguments.integer("hostedTerms", 0, kMaxLength),
                       arguments.integer("hostedNewton", 0, kMaxLength)},
            .exchange = arguments.optionalDoubles("exchange"),
            .hasHost = arguments.host("host")};
  }

  std::optional<Program> newton;
  // The last inputs of each program, which the host gives.
  std::array<std::size_t, 2> hosted{};
  std::span<double> exchange;
  bool hasHost = false;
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
            .statistics = arguments.doubles("statistics"),
            .extras = EnsembleExtras::read(arguments)};
  }

  EnsemblePlan plan;
  Program program;
  std::uint64_t firstPath;
  std::span<const double> increments;
  std::span<double> final;
  std::span<double> samples;
  std::span<double> failures;
  std::span<double> statistics;
  EnsembleExtras extras;

  // False if it is the constant 0.
  [[nodiscard]] bool hasDrift(std::size_t component) const {
    const std::size_t constant = program.outputs[component] - program.inputs;
    return constant >= program.constants.size() || program.constants[constant] != 0;
  }
  [[nodiscard]] bool hasLocalTerms() const { return program.outputs.size() == 3 * plan.x0.size(); }

  // Throws std::invalid_argument unless the sizes agree and no result overlaps another array.
  void check() const;
};

}  // namespace hpfracc
