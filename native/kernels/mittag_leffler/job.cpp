#include "kernels/mittag_leffler/job.h"

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/mittag_leffler/evaluate.h"
#include "runtime/checks.h"
#include "runtime/scratch.h"

namespace hpfracc::mittag_leffler {
namespace {

constexpr std::size_t kQueueLength = 64;

// The vector contour takes a residue as one exponential, e^(Re s + (1 − β)·log t). With t up to
// kContourUpTo, this keeps that within e^±631, and so in the range of a double.
constexpr double kMaxVectorBeta = 20;

// The vector series squares |z|. For a large α, the square of its border nears or passes overflow.
constexpr double kMaxVectorBorder = 1e200;

// Rough multiply-adds for a point, with panels and without. A task is about 250,000 of them.
constexpr double kPanelPointCost = 60;
constexpr double kPointCost = 1000;
constexpr std::size_t kPanelPointsInTask = 4096;
constexpr std::size_t kPointsInTask = 256;

// From the smallest weights up, without the padding.
std::vector<NodePair> pairsOf(const Contour& contour) {
  std::vector<NodePair> pairs;
  pairs.reserve(contour.count);
  for (std::size_t k = contour.count; k-- > 0;) {
    const double* node = contour.nodes + k;
    const Complex sigma{node[0], node[contour.count]};
    const Complex w{node[2 * contour.count], node[3 * contour.count]};
    if (w.re != 0 || w.im != 0)
      pairs.push_back({sigma, w.re, w.im * sigma.im, w.re * w.re + w.im * w.im});
  }
  return pairs;
}

// The methods that take a register of points at a time: their tables, and their ranges of |z|².
struct VectorMethods {
  explicit VectorMethods(const Plan& plan)
      // For a larger α or β, the series is short and the more accurate in all of its range.
      : border(plan.seriesUpTo > 2 ? std::pow(plan.seriesUpTo, 2 * plan.alpha) : 1) {
    if (plan.contour.count > 0 && !plan.contour.subtracted &&
        std::abs(plan.beta) <= kMaxVectorBeta) {
      contourEnd = std::pow(kContourUpTo, 2 * plan.alpha);
      pairs = pairsOf(plan.contour);
    }
    if (!(border < kMaxVectorBorder)) return;
    const Extent needed =
        extent(plan, plan.series, 1, Point({std::sqrt(border), 0}, plan.alpha), kSeriesTail);
    if (needed.tail == 0 && std::isfinite(needed.size)) terms = plan.series.first(needed.terms);
  }

  double border;
  double contourEnd = -1;
  std::vector<NodePair> pairs;
  std::span<const double> terms;  // None if the table does not reach the border.
};

// Sorts points into a queue for each of those methods. What they leave is evaluated point by point.
class PointQueues {
 public:
  PointQueues(const Job& job, const KernelTable& kernels, const VectorMethods& methods)
      : job_(job), kernels_(kernels), methods_(methods) {}

  void add(std::size_t i) {
    const Complex z = pointAt(i);
    const double square = z.re * z.re + z.im * z.im;
    const bool small = square < methods_.border;
    if (small ? methods_.terms.empty() : !(square <= methods_.contourEnd)) {
      evaluateAlone(i);
      return;
    }
    Queue& queue = small ? series_ : contour_;
    queue.indices[queue.count] = i;
    queue.re[queue.count] = z.re;
    queue.im[queue.count] = z.im;
    if (++queue.count == kQueueLength) flush(queue);
  }

  // Returns whether every point has a result.
  bool finish() {
    flush(series_);
    flush(contour_);
    return resolved_;
  }

 private:
  struct Queue {
    std::size_t count = 0;
    std::array<std::size_t, kQueueLength> indices;
    alignas(64) std::array<double, kQueueLength + kPointPadding> re;
    alignas(64) std::array<double, kQueueLength + kPointPadding> im;
  };

  [[nodiscard]] Complex pointAt(std::size_t i) const {
    return {job_.re[i], job_.im.empty() ? 0 : job_.im[i]};
  }

  void write(std::size_t i, Complex value) const {
    job_.resultRe[i] = value.re;
    if (!job_.im.empty()) job_.resultIm[i] = value.im;
  }

  void evaluateAlone(std::size_t i) {
    const Complex value = evaluate(job_.plan, pointAt(i), kernels_.sumContour);
    write(i, value);
    resolved_ &= !std::isnan(value.re);
  }

  void flush(Queue& queue) {
    const std::size_t count = std::exchange(queue.count, 0);
    std::fill_n(&queue.re[count], kPointPadding, 1.0);
    std::fill_n(&queue.im[count], kPointPadding, 0.0);
    if (&queue == &series_) {
      kernels_.evaluateSeries(methods_.terms, queue.re.data(), queue.im.data(), count);
    } else {
      kernels_.evaluateContour(job_.plan, methods_.pairs, queue.re.data(), queue.im.data(), count);
    }
    for (std::size_t j = 0; j < count; ++j) {
      if (std::isnan(queue.re[j])) {
        evaluateAlone(queue.indices[j]);
      } else {
        write(queue.indices[j], {queue.re[j], queue.im[j]});
      }
    }
  }

  Queue series_;
  Queue contour_;
  const Job& job_;
  const KernelTable& kernels_;
  const VectorMethods& methods_;
  bool resolved_ = true;
};

}  // namespace

void Job::check() const {
  require(resultRe.size() == re.size() && resultIm.size() == im.size() &&
              (im.empty() || im.size() == re.size()),
          "the arrays differ in length");
  require(im.empty() || panels.octaves == nullptr, "panels are for real z");
  require(!overlap(resultRe, re) && !overlap(resultRe, im) && !overlap(resultIm, re) &&
              !overlap(resultIm, im) && !overlap(resultRe, resultIm),
          "arrays overlap");
}

bool run(const Job& job, const KernelTable& kernels, const Team& team) {
  const bool panels = job.panels.octaves != nullptr;
  const std::size_t run = panels ? kPanelPointsInTask : kPointsInTask;
  const std::size_t count = job.re.size();
  const double multiplyAdds = (panels ? kPanelPointCost : kPointCost) * static_cast<double>(count);
  const VectorMethods methods(job.plan);
  // A copy that starts at a cache line, as each panel then does.
  std::optional<Scratch> room;
  const Panels aligned =
      panels ? job.panels.copiedTo(room.emplace(job.panels.packed.size()).data()) : job.panels;
  std::atomic<bool> resolved{true};
  team.scaledTo(multiplyAdds).share((count + run - 1) / run, [&](Tasks& tasks) {
    PointQueues queues(job, kernels, methods);
    for (std::size_t task = 0; tasks.next(task);) {
      const std::size_t begin = task * run;
      const std::size_t length = std::min(run, count - begin);
      const auto add = [&](std::size_t i) { queues.add(begin + i); };
      if (panels) {
        kernels.evaluatePanels(aligned, &job.re[begin], length, &job.resultRe[begin], add);
      } else {
        for (std::size_t i = 0; i < length; ++i) add(i);
      }
    }
    if (!queues.finish()) resolved = false;
  });
  return resolved;
}

}  // namespace hpfracc::mittag_leffler
