#pragma once

// See src/kernels/collocation/coupled.ts.

#include "kernels/vector/collocation/linear.h"

namespace hpfracc {
namespace {
namespace radau {

// For a few equations: one dense system, with the Jacobian at each node.
class CoupledSolver final : public LinearSolver {
 public:
  CoupledSolver(const CollocationJob& job, Model& model, Clock& clock, Forms& forms)
      : LinearSolver(job, model, clock, forms),
        size_(job.dimension()),
        count_(job.tables.count),
        entries_(job.sparsity.slots.size()),
        jacobian_(size_ * size_),
        plain_(size_),
        nudged_(size_),
        matrix_(size_ * count_),
        unknowns_(size_ * kWidth) {}

  void differentiate(const Nodals& y, const Nodals& f) override {
    if (hasJacobian()) model_.evaluate(collocation::kJacobian, clock_.times, y, count_, entries_);
    if (hasJacobian() && allFinite(entries_)) {
      const collocation::Pattern& pattern = job_.sparsity.jacobian;
      jacobian_.assign(size_ * size_, Nodal{});
      for (std::size_t row = 0; row < size_; ++row) {
        for (std::size_t entry = pattern.begin(row); entry < pattern.begin(row + 1); ++entry)
          jacobian_[row * size_ + pattern.column(entry)] = entries_[entry];
      }
    } else {
      byDifferences(y, f);
    }
    norm = 0;
    for (std::size_t row = 0; row < size_; ++row) {
      double sum = 0;
      for (std::size_t column = 0; column < size_; ++column)
        sum += largest(jacobian_[row * size_ + column]);
      norm = std::max(norm, sum);
      diagonal[row] = std::abs(jacobian_[row * size_ + row].last());
    }
  }

  bool factorise(double) override {
    for (std::size_t column = 0; column < size_; ++column) {
      const double* weights = forms_.weights(column);
      for (std::size_t j = 0; j < count_; ++j) {
        double* to = matrix_.column(column * count_ + j);
        for (std::size_t row = 0; row < size_; ++row) {
          const Nodal block =
              Nodal{} - jacobian_[row * size_ + column] * nodalAt(weights + j * kWidth);
          std::memcpy(to + row * count_, block.at, sizeof block);
        }
        to[column * count_ + j] += 1;
      }
    }
    return matrix_.factorise();
  }

  void solve(const Nodals& rhs, const Nodals& f, Nodals& x) override {
    for (std::size_t i = 0; i < size_; ++i)
      std::memcpy(&unknowns_[i * count_], (rhs[i] - f[i]).at, sizeof(Nodal));
    matrix_.solve(unknowns_.data());
    for (std::size_t i = 0; i < size_; ++i) {
      x[i] = nodalAt(&unknowns_[i * count_]);
      std::fill(x[i].at + count_, x[i].at + kWidth, x[i][count_ - 1]);
    }
  }

 private:
  void byDifferences(const Nodals& y, const Nodals& f) {
    plain_ = f;
    if (clock_.interpolates()) model_.evaluate(collocation::kRhs, clock_.times, y, count_, plain_);
    moved_ = y;
    const std::vector<double>& steps = nudges(y, f);
    for (std::size_t column = 0; column < size_; ++column) {
      const double step = steps[column];
      moved_[column] = y[column] + uniform(step);
      model_.evaluate(collocation::kRhs, clock_.times, moved_, count_, nudged_);
      moved_[column] = y[column];
      for (std::size_t row = 0; row < size_; ++row)
        jacobian_[row * size_ + column] = (nudged_[row] - plain_[row]) * (1 / step);
    }
  }

  std::size_t size_;
  std::size_t count_;
  Nodals entries_;
  Nodals jacobian_;
  Nodals plain_;
  Nodals moved_;
  Nodals nudged_;
  DenseLu matrix_;
  std::vector<double> unknowns_;
};

}  // namespace radau
}  // namespace
}  // namespace hpfracc
