#pragma once

// src/kernels/explicit-ode/job.ts defines the packed plan and every field.

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/bytecode.h"
#include "kernels/history_sum/plan.h"
#include "kernels/kernel_table.h"
#include "runtime/team.h"

namespace hpfracc {

struct ExplicitOdePlan {
  struct Equation {
    std::span<const double> initial;
    double alpha;
    double scale;
    double gain;
    double latest;
    std::span<const double> first;
  };

  explicit ExplicitOdePlan(std::span<const double> packed);

  std::size_t steps;
  double start;
  double end;
  bool corrected;
  double stiffShare;
  std::vector<Equation> equations;
  // The predictor, and the corrector if there is one, of each equation in turn. Empty for
  // direct sums.
  std::vector<HistoryPlan> weights;
};

struct ExplicitOdeJob {
  static constexpr const char* kName = "explicitOde";

  static ExplicitOdeJob read(auto& arguments) {
    return {.plan = ExplicitOdePlan(arguments.doubles("plan")),
            .program = Program(arguments.doubles("program")),
            .parameters = arguments.doubles("parameters"),
            .last = arguments.integer("last", 0, kMaxLength),
            .values = arguments.doubles("values"),
            .state = arguments.doubles("state")};
  }

  ExplicitOdePlan plan;
  Program program;
  std::span<const double> parameters;
  std::size_t last;
  std::span<double> values;
  std::span<double> state;

  void check() const;
};

// Runs a checked job, and returns whether the solution stayed finite.
bool explicitOde(const ExplicitOdeJob& job, const KernelTable& kernels, const Team& team);

}  // namespace hpfracc
