#include "kernels/history_sum.h"

#include <algorithm>
#include <atomic>

#include "kernels/series.h"
#include "runtime/checks.h"
#include "runtime/scratch.h"

namespace hpfracc {
namespace {

// The rough cost of a sample in multiply-adds, to decide how many threads are worth waking.
double workPerSample(const HistoryJob& job) {
  constexpr double kMemoryTraffic = 20;
  if (job.plan.algorithm != Algorithm::kDirect) return 120;
  return kMemoryTraffic + static_cast<double>(std::min(job.plan.taps, job.length / 2 + kLeafSize));
}

class Batch {
 public:
  Batch(const HistoryJob& job, const KernelTable& kernels) : job_(job), kernels_(kernels) {}

  bool run(const Team& team) {
    const std::size_t blocks = job_.input.size() / (job_.length * job_.stride);
    if (job_.stride == 1) {
      runRows(blocks, team);
    } else {
      runColumns(blocks, team);
    }
    return finite_;
  }

 private:
  void sum(const double* input, double* output, const Team& team) {
    const Series series(job_.plan, input, output, job_.length, job_.scale);
    const Algorithm algorithm = job_.plan.algorithm;
    const bool finite = algorithm == Algorithm::kDirect ? kernels_.directSum(series, team)
                        : algorithm == Algorithm::kMultipole
                            ? kernels_.multipoleSum(series, team)
                            : kernels_.fftSum(series, job_.spectrum.data(), team);
    if (!finite) finite_ = false;
  }

  // The threads go to the tasks if there are enough to share out evenly or each is too short to
  // split; otherwise they work through one series after another, together.
  [[nodiscard]] bool splitsSeries(std::size_t tasks, const Team& team) const {
    const double work = workPerSample(job_) * static_cast<double>(job_.length);
    return tasks < 4 * team.threads && team.scaledTo(work).threads >= team.threads;
  }

  void runRows(std::size_t rows, const Team& team) {
    // Short rows go in runs, so that threads seldom meet at the task counter or in a page.
    const std::size_t run = std::clamp<std::size_t>(
        std::min(rows / (8 * team.threads), (std::size_t{1} << 18) / job_.length), 1, rows);
    const std::size_t count = (rows + run - 1) / run;
    const bool split = splitsSeries(count, team);
    (split ? team.alone() : team).share(count, [&](Tasks& tasks) {
      for (std::size_t task = 0; tasks.next(task);) {
        for (std::size_t row = task * run; row < std::min(rows, (task + 1) * run); ++row) {
          sum(&job_.input[row * job_.length], &job_.output[row * job_.length],
              split ? team : team.alone());
        }
      }
    });
  }

  // Copies panels of neighbouring columns into rows and back, a cache line at a time.
  void runColumns(std::size_t blocks, const Team& team) {
    const std::size_t length = job_.length;
    const std::size_t stride = job_.stride;
    const std::size_t width = std::clamp<std::size_t>((std::size_t{1} << 19) / length, 1, 8);
    const std::size_t panels = (stride + width - 1) / width;
    const std::size_t pitch = length + 8;  // Keeps the rows out of each other's cache sets.
    const bool split = splitsSeries(blocks * panels, team);
    (split ? team.alone() : team).share(blocks * panels, [&](Tasks& tasks) {
      const Scratch scratch((width + 1) * pitch);
      double* results = scratch.data();  // Each result overwrites the row summed before it.
      double* rows = results + pitch;
      for (std::size_t task = 0; tasks.next(task);) {
        const std::size_t column = task % panels * width;
        const std::size_t columns = std::min(width, stride - column);
        const std::size_t first = task / panels * length * stride + column;
        for (std::size_t n = 0; n < length; ++n) {
          const double* from = &job_.input[first + n * stride];
          for (std::size_t c = 0; c < columns; ++c) rows[c * pitch + n] = from[c];
        }
        for (std::size_t c = 0; c < columns; ++c) {
          sum(rows + c * pitch, results + c * pitch, split ? team : team.alone());
        }
        for (std::size_t n = 0; n < length; ++n) {
          double* to = &job_.output[first + n * stride];
          for (std::size_t c = 0; c < columns; ++c) to[c] = results[c * pitch + n];
        }
      }
    });
  }

  const HistoryJob& job_;
  const KernelTable& kernels_;
  std::atomic<bool> finite_{true};
};

}  // namespace

void HistoryJob::check() const {
  require(length > 0 && length >= plan.startSamples && length <= plan.capacity,
          "length does not fit the plan");
  require(stride > 0 && stride <= input.size() / length && input.size() % (length * stride) == 0,
          "input does not fit length and stride");
  require(output.size() == input.size(), "output and input differ in length");
  const bool fft = plan.algorithm == Algorithm::kFft;
  require(spectrum.size() == (fft ? 2 * plan.capacity : 0) && (fft || !fillSpectrum),
          "spectrum does not fit the plan");
  require(!overlap(output, input) && !overlap(output, spectrum) && !overlap(spectrum, input),
          "arrays overlap");
}

bool historySum(const HistoryJob& job, const KernelTable& kernels, const Team& team) {
  const Team scaled = team.scaledTo(workPerSample(job) * static_cast<double>(job.input.size()));
  if (job.fillSpectrum) kernels.transformWeights(job.plan, job.spectrum.data(), scaled);
  return Batch(job, kernels).run(scaled);
}

}  // namespace hpfracc
