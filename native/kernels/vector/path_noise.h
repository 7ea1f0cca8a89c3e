#pragma once

// The increments of a block of paths: the caller's, or standard normal ones.

#include "kernels/vector/path_program.h"
#include "kernels/vector/philox.h"

namespace hpfracc {
namespace {

// The same instruction set in single precision.
inline const SumKernels& singleSums() {
#if HPFRACC_VECTOR_BITS == 512
  return kAvx512SingleSums;
#elif HPFRACC_VECTOR_BITS == 256
  return kAvx2SingleSums;
#else
  return kBaselineSingleSums;
#endif
}

class PathNoise {
 public:
  explicit PathNoise(const EnsembleJob& job)
      : job_(job),
        group_(job.plan.single() ? 4 : 2),
        normals_(job.plan.noises * group_ * kPathBlock) {}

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
    double* drawn = pathRow(normals_.data(), j * group_);
    const std::size_t fine = plan.doubled ? 2 * n : n;
    const std::size_t place = fine & (group_ - 1);
    for (std::size_t i = 0; place == 0 && i < kPathBlock; i += kTogether * kLanes) {
      if (plan.single())
        wordQuads<kTogether>(plan.seed, numbers_ + i, j, fine / 4, drawn + i,
                             drawn + kPathBlock + i);
      else
        normalPairs<kTogether>(plan.seed, numbers_ + i, j, fine / 2, drawn + i,
                               drawn + kPathBlock + i);
    }
    if (place == 0 && plan.single()) singleSums().normalQuads(drawn);
    const double* own = pathRow(drawn, place);
    for (std::size_t i = 0; i < kPathBlock; i += kLanes)
      store(to + i, (plan.doubled ? load(own + i) + load(own + kPathBlock + i) : load(own + i)) *
                        load(factors_ + i));
  }

  const EnsembleJob& job_;
  // The steps that one counter of the generator serves, and their normals.
  std::size_t group_;
  Scratch normals_;
  std::size_t first_ = 0;
  std::size_t paths_ = 0;
  // The number of each path's stream, as the bits of a double, and the factor for its normals.
  double numbers_[kPathBlock]{};
  double factors_[kPathBlock]{};
};

}  // namespace
}  // namespace hpfracc
