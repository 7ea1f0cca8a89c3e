#include "kernels/batch.h"

#include <algorithm>
#include <atomic>

#include "runtime/checks.h"
#include "runtime/scratch.h"

namespace hpfracc {
namespace {

class Runner {
 public:
  Runner(const Batch& batch, double workPerSample, const Team& team, SeriesKernel kernel)
      : batch_(batch),
        workPerSeries_(workPerSample * static_cast<double>(batch.length)),
        team_(team.scaledTo(workPerSample * static_cast<double>(batch.input.size()))),
        kernel_(kernel) {}

  [[nodiscard]] bool succeeded() const { return succeeded_; }

  void runRows(std::size_t rows) {
    // Short rows go in runs, so that threads seldom meet at the task counter or in a page.
    const std::size_t run = std::clamp<std::size_t>(
        std::min(rows / (8 * team_.threads), (std::size_t{1} << 18) / batch_.length), 1, rows);
    const std::size_t count = (rows + run - 1) / run;
    const bool split = splitsSeries(count);
    (split ? team_.alone() : team_).share(count, [&](Tasks& tasks) {
      for (std::size_t task = 0; tasks.next(task);) {
        for (std::size_t row = task * run; row < std::min(rows, (task + 1) * run); ++row) {
          runOne(&batch_.input[row * batch_.length], &batch_.output[row * batch_.length], split);
        }
      }
    });
  }

  // Copies panels of neighbouring columns into rows and back, a few cache lines at a time.
  void runColumns(std::size_t blocks, const KernelTable& kernels) {
    const std::size_t length = batch_.length;
    const std::size_t stride = batch_.stride;
    const std::size_t width = length <= 2048 ? 32
                              : length <= 4096
                                  ? 16
                                  : std::clamp<std::size_t>((std::size_t{1} << 19) / length, 1, 8);
    const std::size_t panels = (stride + width - 1) / width;
    const std::size_t pitch = length / 8 * 8 + 8;  // Keeps the rows out of each other's cache sets.
    const bool split = splitsSeries(blocks * panels);
    (split ? team_.alone() : team_).share(blocks * panels, [&](Tasks& tasks) {
      const Scratch scratch((width + 1) * pitch);
      double* results = scratch.data();  // Each result overwrites the row before its own.
      double* rows = results + pitch;
      for (std::size_t task = 0; tasks.next(task);) {
        const std::size_t column = task % panels * width;
        const std::size_t columns = std::min(width, stride - column);
        const std::size_t first = task / panels * length * stride + column;
        kernels.gatherColumns({&batch_.input[first], stride}, {rows, pitch}, length, columns);
        for (std::size_t c = 0; c < columns; ++c)
          runOne(rows + c * pitch, results + c * pitch, split);
        kernels.scatterColumns({results, pitch}, {&batch_.output[first], stride}, length, columns);
      }
    });
  }

 private:
  void runOne(const double* input, double* output, bool split) {
    if (!kernel_(input, output, split ? team_ : team_.alone())) succeeded_ = false;
  }

  // The threads go to the tasks if there are enough to share out evenly or each is too short to
  // split; otherwise they work through one series after another, together.
  [[nodiscard]] bool splitsSeries(std::size_t tasks) const {
    return tasks < 4 * team_.threads && team_.scaledTo(workPerSeries_).threads >= team_.threads;
  }

  const Batch& batch_;
  double workPerSeries_;
  Team team_;
  SeriesKernel kernel_;
  std::atomic<bool> succeeded_{true};
};

}  // namespace

void Batch::check() const {
  require(length > 0 && length <= kMaxLength && stride > 0 && stride <= input.size() / length &&
              input.size() % (length * stride) == 0,
          "input does not fit length and stride");
  require(output.size() == input.size(), "output and input differ in length");
  require(!overlap(output, input), "arrays overlap");
}

bool forEachSeries(const Batch& batch, double workPerSample, const KernelTable& kernels,
                   const Team& team, SeriesKernel kernel) {
  Runner runner(batch, workPerSample, team, kernel);
  const std::size_t blocks = batch.input.size() / (batch.length * batch.stride);
  if (batch.stride == 1) {
    runner.runRows(blocks);
  } else {
    runner.runColumns(blocks, kernels);
  }
  return runner.succeeded();
}

}  // namespace hpfracc
