#pragma once

// The increments of a block of paths: the caller's, or standard normal ones.

#include "kernels/vector/path_program.h"
#include "kernels/vector/philox.h"

namespace hpfracc {
namespace {

class PathNoise {
 public:
  explicit PathNoise(const EnsembleJob& job) : job_(job), spares_(job.plan.noises * kPathBlock) {}

  void start(std::size_t first, std::size_t paths) {
    first_ = first;
    paths_ = paths;
    for (std::size_t lane = 0; lane < kPathBlock; ++lane) {
      const std::uint64_t path = job_.firstPath + first + lane;
      numbers_[lane] = std::bit_cast<double>(job_.plan.antithetic ? path / 2 : path);
      factors_[lane] = (job_.plan.antithetic && path % 2 == 1 ? -1 : 1) *
                       (job_.plan.doubled ? std::numbers::sqrt2 / 2 : 1);
    }
  }

  // Writes a row for each noise of step n.
  void write(std::size_t n, double* rows) const {
    const EnsemblePlan& plan = job_.plan;
    for (std::size_t j = 0; j < plan.noises; ++j) {
      double* to = pathRow(rows, j);
      if (job_.increments.empty()) {
        draw(n, j, to);
        continue;
      }
      for (std::size_t lane = 0; lane < kPathBlock; ++lane)
        to[lane] = lane < paths_
                       ? job_.increments[((first_ + lane) * plan.steps + n) * plan.noises + j]
                       : 0;
    }
  }

 private:
  void draw(std::size_t n, std::size_t j, double* to) const {
    constexpr std::size_t kTogether = kRegisters > 16 ? 4 : 2;
    const EnsemblePlan& plan = job_.plan;
    double* spare = pathRow(spares_.data(), j);
    if (n % 2 == 1 && !plan.doubled) {
      copyRows(spare, 1, to);
    } else {
      for (std::size_t i = 0; i < kPathBlock; i += kTogether * kLanes)
        normalPairs<kTogether>(plan.seed, numbers_ + i, j, plan.doubled ? n : n / 2, to + i,
                               spare + i);
    }
    for (std::size_t i = 0; (plan.antithetic || plan.doubled) && i < kPathBlock; i += kLanes)
      store(to + i,
            (plan.doubled ? load(to + i) + load(spare + i) : load(to + i)) * load(factors_ + i));
  }

  const EnsembleJob& job_;
  // The second of each pair of normals.
  Scratch spares_;
  std::size_t first_ = 0;
  std::size_t paths_ = 0;
  // The number of each path's stream, as the bits of a double, and the factor for its normals.
  double numbers_[kPathBlock]{};
  double factors_[kPathBlock]{};
};

}  // namespace
}  // namespace hpfracc
