#pragma once

// The steps of an SDE: lanes are paths, and threads take blocks of them.

#include "kernels/vector/path_lanes.h"
#include "kernels/vector/path_noise.h"

namespace hpfracc {
namespace {

// The `factors` of each set of weights, in the precision of the sums.
struct EnsembleTables {
  explicit EnsembleTables(const EnsemblePlan& plan) {
    for (const HistoryPlan& each : plan.weights) {
      const auto isSame = [&](const HistoryPlan& other) { return other.weights == each.weights; };
      const auto first = static_cast<std::size_t>(std::ranges::find_if(plan.weights, isSame) -
                                                  plan.weights.begin());
      if (!plan.single())
        factors.push_back(each.weights);
      else if (first < factors.size())
        factors.push_back(factors[first]);
      else
        factors.push_back(
            narrowed_.emplace_back(each.weights, each.weights + each.factors().size()).data());
    }
  }

  std::vector<const void*> factors;

 private:
  std::vector<std::vector<float>> narrowed_;
};

// One thread's working memory, and the steps of a block of paths.
class PathBlock {
 public:
  PathBlock(const EnsembleJob& job, const EnsembleTables& tables)
      : job_(job),
        tables_(tables),
        plan_(job.plan),
        dimension_(plan_.x0.size()),
        levels_(std::max<std::size_t>(1, levelsFor(plan_.steps))),
        terms_(job, job.program, 0),
        newton_(job.extras.newton ? std::make_unique<PathProgram>(job, *job.extras.newton, 1)
                                  : nullptr),
        noise_(job),
        next_(dimension_ * kPathBlock),
        histories_(dimension_ * PathHistory<VectorLanes>::doubles(levels_)),
        statistics_(job.statistics.size()) {}

  // A path that fails is in the statistics of its earlier steps, so the block is run again without
  // it. Returns whether none failed.
  bool run(std::size_t first, const Team& team) {
    first_ = first;
    paths_ = std::min(kPathBlock, job_.failures.size() - first);
    count_ = paths_;
    firstLive_ = 0;
    std::fill_n(&job_.failures[first], paths_, 0.0);
    noise_.start(first, paths_);
    for (std::size_t lane = 0; lane < kPathBlock; ++lane) {
      live_[lane] = std::bit_cast<double>(lane < paths_ ? ~std::uint64_t{0} : 0);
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

  // Set once the job is cancelled, or its host has failed.
  bool stopped = false;

 private:
  [[nodiscard]] double* row(std::size_t index) const { return terms_.row(index); }
  [[nodiscard]] bool isLive(std::size_t lane) const {
    return std::bit_cast<std::uint64_t>(live_[lane]) != 0;
  }

  void march(const Team& team) {
    for (std::size_t i = 0; i < dimension_; ++i) std::fill_n(row(1 + i), kPathBlock, plan_.x0[i]);
    record(0);
    for (std::size_t n = 0; n < plan_.steps && count_ > 0; ++n) {
      if ((n % kLeafSize == 0 && team.cancelled()) || !step(n, team)) {
        count_ = 0;
        stopped = true;
        return;
      }
      record(n + 1);
    }
  }

  // False if the host has failed.
  bool step(std::size_t n, const Team& team) {
    const auto timeOf = [&](std::size_t m) {
      return plan_.start + static_cast<double>(m) * plan_.step;
    };
    std::fill_n(row(0), kPathBlock, timeOf(n));
    noise_.write(n, row(1 + dimension_));
    if (!terms_.run(live_, team)) return false;
    // The state can be a drift too, so only the last component may be written in place.
    const std::size_t apart = newton_ || job_.hasLocalTerms() ? dimension_ : dimension_ - 1;
    for (std::size_t i = 0; i < dimension_; ++i) {
      double* to = i < apart ? pathRow(next_.data(), i) : row(1 + i);
      sumHistory(n, i, to);
      for (std::size_t at = 0; job_.hasLocalTerms() && at < kPathBlock; at += kLanes)
        store(to + at, load(to + at) + load(terms_.output(2 * dimension_ + i) + at));
    }
    if (newton_)
      return solveImplicit(*newton_, timeOf(n + 1), dimension_, next_.data(), live_, row(1), team);
    copyRows(next_.data(), apart, row(1));
    return true;
  }

  void sumHistory(std::size_t n, std::size_t i, double* to) const {
    double* memory = histories_.data() + i * PathHistory<VectorLanes>::doubles(levels_);
    const double* drift = terms_.output(i);
    const double* shock = terms_.output(dimension_ + i);
    if (plan_.ordinary[i]) {
      for (std::size_t at = 0; at < kPathBlock; at += kLanes) {
        const Vec sum =
            (n == 0 ? Vec{} : load(memory + at)) + (load(drift + at) + load(shock + at));
        store(memory + at, sum);
        store(to + at, sum + broadcast(plan_.x0[i]));
      }
      return;
    }
    const auto sum = plan_.single() ? singleSums().stepPaths : stepPaths;
    sum({&plan_.weights[2 * i], &tables_.factors[2 * i], levels_, memory, job_.hasDrift(i), n,
         drift, shock, plan_.x0[i], to});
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
  const EnsembleTables& tables_;
  const EnsemblePlan& plan_;
  std::size_t dimension_;
  std::size_t levels_;
  PathProgram terms_;
  std::unique_ptr<PathProgram> newton_;
  PathNoise noise_;
  Scratch next_;
  Scratch histories_;
  Scratch statistics_;
  std::size_t first_ = 0;
  std::size_t paths_ = 0;
  std::size_t count_ = 0;
  std::size_t firstLive_ = 0;
  // A mask of the paths that count.
  double live_[kPathBlock]{};
};

inline bool runVector(const EnsembleJob& job, const Team& team) {
  const std::size_t blocks = (job.failures.size() + kPathBlock - 1) / kPathBlock;
  const double work =
      300.0 * static_cast<double>(job.final.size()) * static_cast<double>(job.plan.steps);
  const EnsembleTables tables(job.plan);
  Turnstile turnstile;
  std::atomic<bool> finite{true};
  Team some = team.scaledTo(work);
  // The host has only its own thread.
  if (job.extras.hasHost) some.threads = 1;
  some.share(blocks, [&](Tasks& tasks) {
    PathBlock block(job, tables);
    for (std::size_t index = 0; tasks.next(index);) {
      if (block.stopped || !block.run(index * kPathBlock, team)) finite = false;
      turnstile.pass(index, [&] { block.mergeStatistics(); });
    }
  });
  return finite;
}

}  // namespace
}  // namespace hpfracc
