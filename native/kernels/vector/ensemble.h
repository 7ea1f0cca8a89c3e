#pragma once

// Euler–Maruyama steps: lanes are paths, and threads take blocks of them.

#include "kernels/vector/interpreter.h"
#include "kernels/vector/path_lanes.h"
#include "kernels/vector/philox.h"

namespace hpfracc {
namespace {

// One thread's working memory, and the steps of a block of paths.
class PathBlock {
 public:
  explicit PathBlock(const EnsembleJob& job)
      : job_(job),
        plan_(job.plan),
        dimension_(plan_.x0.size()),
        levels_(std::max<std::size_t>(1, levelsFor(plan_.steps))),
        registers_((job.program.registers + dimension_ + plan_.noises) * kPathBlock),
        histories_(dimension_ * PathHistory<VectorLanes>::doubles(levels_)),
        statistics_(job.statistics.size()) {
    for (std::size_t i = 0; i < job.program.constants.size(); ++i) {
      std::fill_n(row(job.program.inputs + i), kPathBlock, job.program.constants[i]);
    }
  }

  // A path that fails is in the statistics of its earlier steps, so the block is run again without
  // it. Returns whether none failed.
  bool run(std::size_t first, const Team& team) {
    first_ = first;
    paths_ = std::min(kPathBlock, job_.failures.size() - first);
    count_ = paths_;
    firstLive_ = 0;
    std::fill_n(&job_.failures[first], paths_, 0.0);
    for (std::size_t lane = 0; lane < kPathBlock; ++lane) {
      live_[lane] = std::bit_cast<double>(lane < paths_ ? ~std::uint64_t{0} : 0);
      numbers_[lane] = std::bit_cast<double>(job_.firstPath + first + lane);
    }
    march(team);
    if (count_ > 0 && count_ < paths_) march(team);
    return count_ == paths_;
  }

  void mergeStatistics() const {
    if (count_ == 0) return;
    double* all = job_.statistics.data();
    const double* own = statistics_.data();
    const auto count = static_cast<double>(count_);
    const double before = all[0];
    for (std::size_t at = 1; at < job_.statistics.size(); at += 2)
      mergeMoments(all + at, before, own + at, count);
    all[0] += count;
  }

 private:
  // After the program's registers come the next state, and the second of each pair of normals.
  [[nodiscard]] double* row(std::size_t index) const { return pathRow(registers_.data(), index); }
  [[nodiscard]] bool isLive(std::size_t lane) const {
    return std::bit_cast<std::uint64_t>(live_[lane]) != 0;
  }

  void march(const Team& team) {
    const Program& program = job_.program;
    for (std::size_t i = 0; i < dimension_; ++i) std::fill_n(row(1 + i), kPathBlock, plan_.x0[i]);
    record(0);
    for (std::size_t n = 0; n < plan_.steps && count_ > 0; ++n) {
      if (n % kLeafSize == 0 && team.cancelled()) count_ = 0;
      std::fill_n(row(0), kPathBlock, plan_.start + static_cast<double>(n) * plan_.step);
      loadIncrements(n);
      runProgram(program, row(0));
      for (std::size_t i = 0; i < dimension_; ++i) {
        const PathHistory<VectorLanes> history(
            &plan_.weights[2 * i], levels_,
            histories_.data() + i * PathHistory<VectorLanes>::doubles(levels_));
        if (n > 0 && n % kLeafSize == 0) history.advance(n / kLeafSize - 1);
        history.push(n, row(program.outputs[i]), row(program.outputs[dimension_ + i]), plan_.x0[i],
                     row(i + 1 < dimension_ ? program.registers + i : 1 + i));
      }
      // The state can be a drift too, so only the last component has been written in place.
      for (std::size_t i = 0; i < (dimension_ - 1) * kPathBlock; i += kLanes)
        store(row(1) + i, load(row(program.registers) + i));
      record(n + 1);
    }
  }

  void loadIncrements(std::size_t n) {
    constexpr std::size_t kTogether = kRegisters > 16 ? 4 : 2;
    for (std::size_t j = 0; j < plan_.noises; ++j) {
      double* to = row(1 + dimension_ + j);
      double* spare = row(job_.program.registers + dimension_ + j);
      if (!job_.increments.empty()) {
        for (std::size_t lane = 0; lane < kPathBlock; ++lane) {
          to[lane] = lane < paths_
                         ? job_.increments[((first_ + lane) * plan_.steps + n) * plan_.noises + j]
                         : 0;
        }
      } else if (n % 2 == 1) {
        for (std::size_t i = 0; i < kPathBlock; i += kLanes) store(to + i, load(spare + i));
      } else {
        for (std::size_t i = 0; i < kPathBlock; i += kTogether * kLanes) {
          normalPairs<kTogether>(plan_.seed, numbers_ + i, j, n / 2, to + i, spare + i);
        }
      }
    }
  }

  void record(std::size_t n) {
    const bool sampled = plan_.every > 0 && (n % plan_.every == 0 || n == plan_.steps);
    for (std::size_t i = 0; i < dimension_; ++i) {
      const double* x = row(1 + i);
      // Measured from one of them, equal values have exactly no variance, and little else cancels.
      const double origin = x[firstLive_];
      Vec rests{};
      Vec squares{};
      HPFRACC_UNROLL
      for (std::size_t at = 0; at < kPathBlock; at += kLanes) {
        const Vec deviation = load(live_ + at) & (load(x + at) - origin);
        rests = rests + deviation;
        squares = mulAdd(deviation, deviation, squares);
      }
      const double rest = total(rests);
      const double correction = rest / static_cast<double>(count_);
      double* to = statistics_.data() + 1 + 2 * (n * dimension_ + i);
      to[0] = origin + correction;
      to[1] = std::max(total(squares) - correction * rest, 0.0);
      if (!std::isfinite(rest)) dropFailed(x, n);
      for (std::size_t lane = 0; sampled && lane < paths_; ++lane) {
        job_.samples[((first_ + lane) * plan_.sampleCount() + (n + plan_.every - 1) / plan_.every) *
                         dimension_ +
                     i] = x[lane];
      }
      for (std::size_t lane = 0; n == plan_.steps && lane < paths_; ++lane)
        job_.final[(first_ + lane) * dimension_ + i] = x[lane];
    }
  }

  void dropFailed(const double* x, std::size_t n) {
    for (std::size_t lane = 0; lane < paths_ && count_ > 0; ++lane) {
      if (!isLive(lane) || std::isfinite(x[lane])) continue;
      live_[lane] = 0;
      job_.failures[first_ + lane] = static_cast<double>(n);
      --count_;
    }
    while (count_ > 0 && !isLive(firstLive_)) ++firstLive_;
  }

  const EnsembleJob& job_;
  const EnsemblePlan& plan_;
  std::size_t dimension_;
  std::size_t levels_;
  Scratch registers_;
  Scratch histories_;
  Scratch statistics_;
  std::size_t first_ = 0;
  std::size_t paths_ = 0;
  std::size_t count_ = 0;
  std::size_t firstLive_ = 0;
  // As the bits of doubles: a mask of the paths that count, and the number of each.
  double live_[kPathBlock]{};
  double numbers_[kPathBlock]{};
};

inline bool runVector(const EnsembleJob& job, const Team& team) {
  const std::size_t blocks = (job.failures.size() + kPathBlock - 1) / kPathBlock;
  const double work =
      300.0 * static_cast<double>(job.final.size()) * static_cast<double>(job.plan.steps);
  Turnstile turnstile;
  std::atomic<bool> finite{true};
  team.scaledTo(work).share(blocks, [&](Tasks& tasks) {
    PathBlock block(job);
    for (std::size_t index = 0; tasks.next(index);) {
      if (!block.run(index * kPathBlock, team)) finite = false;
      turnstile.pass(index, [&] { block.mergeStatistics(); });
    }
  });
  return finite;
}

}  // namespace
}  // namespace hpfracc
