#pragma once

// Steps of the rough Heston model: lanes are paths, and threads take blocks of them.

#include "kernels/vector/path_lanes.h"
#include "kernels/vector/philox.h"

namespace hpfracc {
namespace {

// One thread's working memory, and the steps of a block of paths.
class HestonBlock {
 public:
  explicit HestonBlock(const HestonJob& job)
      : job_(job),
        plan_(job.plan),
        levels_(std::max<std::size_t>(1, levelsFor(plan_.steps))),
        history_(PathHistory<VectorLanes>::doubles(levels_)),
        statistics_(job.statistics.size()) {}

  void run(std::size_t first, const Team& team) {
    first_ = first;
    paths_ = std::min(kPathBlock, job_.paths() - first);
    for (std::size_t lane = 0; lane < kPathBlock; ++lane) {
      live_[lane] = std::bit_cast<double>(lane < paths_ ? ~std::uint64_t{0} : 0);
      numbers_[lane] = std::bit_cast<double>(job_.firstPath + first + lane);
      means_[lane] = plan_.base;
      for (Row& row : state_) row[lane] = 0;
    }
    const PathHistory<VectorLanes> history(weights_, levels_, history_.data());
    record(0);
    for (std::size_t n = 0; n < plan_.steps; ++n) {
      if (n % kLeafSize == 0 && team.cancelled()) {
        paths_ = 0;
        return;
      }
      if (n % 2 == 0) draw(n / 2);
      step(n % 2);
      if (n > 0 && n % kLeafSize == 0) history.advance(n / kLeafSize - 1);
      history.push(n, drifts_, shocks_, plan_.base, means_);
      record(n + 1);
    }
  }

  void mergeStatistics() const {
    if (paths_ == 0) return;
    double* all = job_.statistics.data();
    const auto count = static_cast<double>(paths_);
    for (std::size_t at = 1; at < job_.statistics.size(); at += 2)
      mergeMoments(all + at, all[0], statistics_.data() + at, count);
    all[0] += count;
  }

 private:
  using Row = double[kPathBlock];
  static constexpr std::size_t kDimension = HestonPlan::kDimension;
  // The component of Philox's counter for each random number of a step.
  static constexpr std::size_t kVarianceStream = 0;
  static constexpr std::size_t kPriceStream = 1;
  static constexpr std::size_t kRootStream = 2;
  // Keeps 0/0 out of a step that has neither variance nor noise.
  static constexpr double kTiny = 1e-300;

  // The random numbers of steps 2·index and 2·index + 1.
  void draw(std::size_t index) {
    constexpr std::size_t kTogether = kRegisters > 16 ? 4 : 2;
    for (std::size_t at = 0; at < kPathBlock; at += kTogether * kLanes) {
      normalPairs<kTogether>(plan_.seed, numbers_ + at, kVarianceStream, index, normals_[0] + at,
                             normals_[1] + at);
      normalPairs<kTogether>(plan_.seed, numbers_ + at, kPriceStream, index, priceNormals_[0] + at,
                             priceNormals_[1] + at);
      Vec words[kTogether][4];
      HPFRACC_UNROLL
      for (std::size_t i = 0; i < kTogether; ++i) {
        words[i][0] = broadcastBits(index);
        words[i][1] = broadcastBits(kRootStream);
        words[i][2] = load(numbers_ + at + i * kLanes);
        words[i][3] = shiftDown<32>(words[i][2]);
      }
      Cell cells[kTogether];
      uniformCells(plan_.seed, words, cells);
      HPFRACC_UNROLL
      for (std::size_t i = 0; i < kTogether; ++i) {
        store(uniforms_[0] + at + i * kLanes, cells[i].re);
        store(uniforms_[1] + at + i * kLanes, cells[i].im);
      }
    }
  }

  // As Path.step in src/kernels/heston/stepper.ts.
  void step(std::size_t half) {
    const double independent = std::sqrt((1 - plan_.rho) * (1 + plan_.rho));
    for (std::size_t at = 0; at < kPathBlock; at += kLanes) {
      const Vec sum = load(means_ + at);
      const Vec mean = select(less(sum, Vec{}), Vec{}, sum);
      const Vec size = absolute(load(normals_[half] + at));
      const Vec shift = size * plan_.spread;
      const Vec large = shift + squareRoot(mulAdd(shift, shift, mean));
      const Vec small = mean / (large + kTiny);
      const Vec rises = less(load(uniforms_[half] + at) * (large + small), small);
      const Vec root = select(rises, large, small);
      const Vec dU = root * root;
      const Vec dZ = select(rises, size, -size) * root;
      const Vec move = dZ * plan_.rho + root * independent * load(priceNormals_[half] + at);
      store(state_[0] + at, load(state_[0] + at) + (move - dU * 0.5));
      store(state_[1] + at, load(state_[1] + at) + dU);
      store(drifts_ + at, broadcast(plan_.inflow) - dU * plan_.reversion);
      store(shocks_ + at, dZ * plan_.volatility);
    }
  }

  void record(std::size_t n) {
    const bool sampled = plan_.every > 0 && (n % plan_.every == 0 || n == plan_.steps);
    for (std::size_t i = 0; i < kDimension; ++i) {
      const double* x = state_[i];
      // Measured from one of them, equal values have exactly no variance, and little else cancels.
      Vec rests{};
      Vec squares{};
      HPFRACC_UNROLL
      for (std::size_t at = 0; at < kPathBlock; at += kLanes) {
        const Vec deviation = load(live_ + at) & (load(x + at) - x[0]);
        rests = rests + deviation;
        squares = mulAdd(deviation, deviation, squares);
      }
      const double rest = total(rests);
      const double correction = rest / static_cast<double>(paths_);
      double* to = statistics_.data() + 1 + 2 * (n * kDimension + i);
      to[0] = x[0] + correction;
      to[1] = std::max(total(squares) - correction * rest, 0.0);
      for (std::size_t lane = 0; sampled && lane < paths_; ++lane) {
        const std::size_t sample = (n + plan_.every - 1) / plan_.every;
        job_.samples[((first_ + lane) * plan_.sampleCount() + sample) * kDimension + i] = x[lane];
      }
      for (std::size_t lane = 0; n == plan_.steps && lane < paths_; ++lane)
        job_.final[(first_ + lane) * kDimension + i] = x[lane];
    }
  }

  alignas(64) Row state_[kDimension]{};
  Row means_{};
  Row drifts_{};
  Row shocks_{};
  Row normals_[2]{};
  Row priceNormals_[2]{};
  Row uniforms_[2]{};
  // As the bits of doubles: a mask of the paths that count, and the number of each.
  Row live_{};
  Row numbers_{};
  const HestonJob& job_;
  const HestonPlan& plan_;
  HistoryPlan weights_[2]{plan_.weights, plan_.weights};  // Of the drifts and of the shocks.
  std::size_t levels_;
  Scratch history_;
  Scratch statistics_;
  std::size_t first_ = 0;
  std::size_t paths_ = 0;
};

inline bool runVector(const HestonJob& job, const Team& team) {
  constexpr double kWorkPerStep = 400;
  const std::size_t blocks = (job.paths() + kPathBlock - 1) / kPathBlock;
  const double work =
      kWorkPerStep * static_cast<double>(job.paths()) * static_cast<double>(job.plan.steps);
  Turnstile turnstile;
  team.scaledTo(work).share(blocks, [&](Tasks& tasks) {
    HestonBlock block(job);
    for (std::size_t index = 0; tasks.next(index);) {
      block.run(index * kPathBlock, team);
      turnstile.pass(index, [&] { block.mergeStatistics(); });
    }
  });
  return true;
}

}  // namespace
}  // namespace hpfracc
