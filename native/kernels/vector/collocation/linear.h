#pragma once

// The linear systems (I − J·weights)·x = r of Newton's method.

#include "kernels/vector/collocation/clock.h"
#include "kernels/vector/collocation/forms.h"

namespace hpfracc {
namespace {
namespace radau {

// What both ways to solve them share.
class LinearSolver {
 public:
  LinearSolver(const CollocationJob& job, Model& model, Clock& clock, Forms& forms)
      : diagonal(job.dimension()), job_(job), model_(model), clock_(clock), forms_(forms) {}
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;
  virtual ~LinearSolver() = default;

  // Takes the Jacobian at y. `f` is near the right-hand side there.
  virtual void differentiate(const Nodals& y, const Nodals& f) = 0;
  // For the step that the forms have prepared. False if the matrix is singular.
  virtual bool factorise(double h) = 0;
  // For r = rhs − f.
  virtual void solve(const Nodals& rhs, const Nodals& f, Nodals& x) = 0;

  // The absolute values on the Jacobian's diagonal, and its largest row sum.
  std::vector<double> diagonal;
  double norm = 0;

 protected:
  [[nodiscard]] bool hasJacobian() const {
    return job_.functions[collocation::kJacobian].outputs > 0;
  }

  // The steps of the differences: powers of two, so that they are added exactly, and away from 0.
  const std::vector<double>& nudges(const Nodals& y, const Nodals& f) {
    constexpr double kLeastShare = 0x1p-18;
    nudges_.resize(y.size());
    double most = 0;
    for (std::size_t i = 0; i < y.size(); ++i) most = std::max(most, nudges_[i] = largest(y[i]));
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double size =
          most == 0 ? forms_.reachOf(i) * largest(f[i]) : std::max(nudges_[i], kLeastShare * most);
      nudges_[i] = std::copysign(
          std::ldexp(1.0, std::ilogb(size > 1e-280 && size < 1e300 ? size : 1e-3) - 26),
          y[i].last());
    }
    return nudges_;
  }

  const CollocationJob& job_;
  Model& model_;
  Clock& clock_;
  Forms& forms_;

 private:
  std::vector<double> nudges_;
};

}  // namespace radau
}  // namespace
}  // namespace hpfracc
