#pragma once

// The programs of an ensemble on a block of paths, and Newton's method for an implicit step.

#include "kernels/vector/interpreter.h"
#include "kernels/vector/path_history.h"

namespace hpfracc {
namespace {

inline void copyRows(const double* from, std::size_t rows, double* to) {
  for (std::size_t i = 0; i < rows * kPathBlock; i += kLanes) store(to + i, load(from + i));
}

class PathProgram {
 public:
  // `which` is the program's number for the host.
  PathProgram(const EnsembleJob& job, const Program& program, std::size_t which)
      : job_(job), program_(program), which_(which), registers_(program.registers * kPathBlock) {
    std::fill_n(row(0), program.inputs * kPathBlock, 0.0);
    for (std::size_t i = 0; i < program.constants.size(); ++i)
      std::fill_n(row(program.inputs + i), kPathBlock, program.constants[i]);
    std::vector<bool> shared(program.registers - program.code.size(), true);
    for (std::size_t input = 1; input < program.inputs; ++input) shared[input] = false;
    for (const auto& [operation, a, b] : program.code) {
      shared.push_back(shared[a] && shared[b]);
      once_.push_back(
          shared.back() && (operation == Operation::kPow || operation >= Operation::kExp) ? 1 : 0);
    }
  }

  [[nodiscard]] double* row(std::size_t index) const { return pathRow(registers_.data(), index); }
  [[nodiscard]] const double* output(std::size_t i) const { return row(program_.outputs[i]); }

  // `live` is a mask of the paths that count. False if the host has failed.
  bool run(const double* live, const Team& team) const {
    if (const std::size_t hosted = job_.extras.hosted[which_]; hosted > 0) {
      const std::size_t given = 1 + job_.plan.x0.size();
      double* exchange = job_.extras.exchange.data();
      copyRows(row(0), given, exchange);
      for (std::size_t i = 0; i < kPathBlock; i += kLanes)
        store(pathRow(exchange, given) + i, load(live + i) & broadcast(1));
      if (team.cancelled() || !team.host->call({static_cast<double>(which_)})) return false;
      copyRows(pathRow(exchange, given + 1), hosted, row(program_.inputs - hosted));
    }
    static constexpr auto kOperations =
        operationTable<kPathBlock>(std::make_index_sequence<kOperationCount>());
    double* to = row(program_.registers - program_.code.size());
    for (std::size_t i = 0; i < program_.code.size(); ++i, to += kPathBlock) {
      const auto& [operation, a, b] = program_.code[i];
      if (once_[i] != 0)
        std::fill_n(to, kPathBlock, scalarOperation(operation, *row(a), *row(b)));
      else
        kOperations[static_cast<std::size_t>(operation)](row(a), row(b), to);
    }
    return true;
  }

 private:
  const EnsembleJob& job_;
  const Program& program_;
  std::size_t which_;
  Scratch registers_;
  // 1 for a dear instruction that depends on t alone, and so is the same for all paths.
  std::vector<std::uint8_t> once_;
};

// As src/kernels/ensemble/implicit.ts. False if the host has failed.
inline bool solveImplicit(const PathProgram& newton, double t, std::size_t dimension,
                          const double* known, const double* live, double* state,
                          const Team& team) {
  double active[kPathBlock];
  copyRows(live, 1, active);
  std::fill_n(newton.row(0), kPathBlock, t);
  copyRows(state, dimension, newton.row(1));
  copyRows(known, dimension, newton.row(1 + dimension));
  std::fill_n(newton.row(1 + 2 * dimension), dimension * kPathBlock, 0.0);
  for (std::size_t step = 1;; ++step) {
    if (!newton.run(active, team)) return false;
    Vec open{};
    for (std::size_t at = 0; at < kPathBlock; at += kLanes) {
      const Vec mask = load(active + at);
      const Vec pending = select(less(Vec{}, load(newton.output(dimension) + at)), mask, Vec{});
      for (std::size_t i = 0; i < dimension; ++i) {
        // A mask is a NaN.
        const Vec change =
            (mask & load(newton.output(i) + at)) | (step == kMaxNewtonSteps ? pending : Vec{});
        store(newton.row(1 + i) + at, load(newton.row(1 + i) + at) + change);
        store(newton.row(1 + 2 * dimension + i) + at, change);
      }
      store(active + at, pending);
      open = open | pending;
    }
    if (total(open) == 0 || step == kMaxNewtonSteps) break;
  }
  copyRows(newton.row(1), dimension, state);
  return true;
}

}  // namespace
}  // namespace hpfracc
