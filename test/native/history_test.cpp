// The kernels without Node, for sanitizers, other compilers and emulated processors. The tables of
// each plan are random, and the expected values come from the plan's definition in long double.

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <vector>

#include "kernels/history_sum.h"
#include "runtime/dispatch.h"
#include "runtime/scratch.h"
#include "runtime/thread_pool.h"
#include "support.h"

namespace hpfracc {
namespace {

using Exact = std::vector<long double>;

struct Case {
  Algorithm algorithm;
  std::size_t nodes;
  std::size_t length;
  std::size_t differences;
};

void appendRandom(Values& to, std::size_t count, double size) {
  for (const double value : randomValues(count, -size, size)) to.push_back(value);
}

Values randomPlan(const Case& test, std::size_t reach) {
  const bool tree = test.algorithm == Algorithm::kMultipole;
  const std::size_t capacity = std::max(kMinCapacity, std::bit_ceil(reach));
  const std::size_t taps = tree ? kMinCapacity : std::min<std::size_t>(capacity, 601);
  const std::size_t head = test.differences + 1;
  const std::size_t levels = tree ? levelsFor(capacity) : 0;
  const std::size_t p = test.nodes;
  Values plan;
  for (const std::size_t field :
       {static_cast<std::size_t>(test.algorithm), capacity, taps, test.differences,
        test.differences / 2, head, head, std::size_t{1}, p}) {
    plan.push_back(static_cast<double>(field));
  }
  appendRandom(plan, (head + 1) * head + taps + (tree ? kMinCapacity : capacity), 1);
  appendRandom(plan, 2 * kLeafSize * p + 4 * p * p, 0.2);
  for (std::size_t row = 0; row < levels * 2 * p; ++row) {
    appendRandom(plan, 2 * p, 0.2);
    if (row / p % 2 == 1) std::fill_n(&plan[plan.size() - 2 * p], p, 0.0);
  }
  appendRandom(plan, levels * 2 * p, 1);
  return plan;
}

// to += from·matrix, for a matrix of shape [rows, columns].
void addProduct(long double* to, const long double* from, const double* matrix, std::size_t rows,
                std::size_t columns) {
  for (std::size_t r = 0; r < rows; ++r) {
    for (std::size_t c = 0; c < columns; ++c) to[c] += from[r] * matrix[r * columns + c];
  }
}

// The locals of every box of a level, from their moments.
Exact localsOf(const Series& series, const Exact& moments, std::size_t level) {
  const HistoryPlan& plan = series.plan;
  const std::size_t p = plan.nodes;
  Exact locals(moments.size());
  if (level == plan.levels) return locals;
  Exact parents(moments.size() / 2);
  for (std::size_t i = 0; i < parents.size(); i += p) {
    addProduct(&parents[i], &moments[2 * i], plan.childrenToParent, 2 * p, p);
  }
  parents = localsOf(series, parents, level + 1);
  for (std::size_t i = p; i < parents.size(); i += p) {
    addProduct(&locals[2 * i], &parents[i], plan.parentToChildren, p, 2 * p);
    addProduct(&locals[2 * i], &moments[2 * (i - p)], plan.transfers + level * 4 * p * p, 2 * p,
               2 * p);
  }
  const long double coefficient = series.terminalCoefficient(0);
  addProduct(&locals[2 * p], &coefficient, plan.terminalNodes + level * 2 * p, 1, 2 * p);
  return locals;
}

Exact expectedSums(const Series& series) {
  const HistoryPlan& plan = series.plan;
  Exact x(series.samples, series.samples + series.length);
  for (std::size_t order = 0; order <= plan.differences; ++order) {
    const long double factor = order < plan.differences ? 1 : plan.shift;
    const long double kept = order < plan.differences ? 0 : 1;
    for (std::size_t n = x.size(); n-- > 1;) x[n] = kept * x[n] + factor * (x[n] - x[n - 1]);
  }
  std::copy_n(series.start.begin(), plan.headLength, x.begin());
  x.resize(plan.capacity);

  const bool tree = plan.algorithm == Algorithm::kMultipole;
  Exact y(plan.capacity);
  for (std::size_t n = 0; n < series.length; ++n) {
    const std::size_t lags = std::min(n + 1, tree ? kLeafSize + n % kLeafSize + 1 : plan.taps);
    for (std::size_t k = 0; k < lags; ++k) y[n] += plan.weights[k] * x[n - k];
    if (n < plan.terminalLength) y[n] += series.terminalCoefficient(0) * plan.terminals[n];
  }
  if (!tree) return y;
  const std::size_t p = plan.nodes;
  const std::size_t leaves = plan.capacity / kLeafSize;
  Exact boxes(leaves * p);
  for (std::size_t i = 0; i < leaves; ++i) {
    addProduct(&boxes[i * p], &x[i * kLeafSize], plan.leafToNodes, kLeafSize, p);
  }
  boxes = localsOf(series, boxes, 0);
  for (std::size_t i = 0; i < leaves; ++i) {
    addProduct(&y[i * kLeafSize], &boxes[i * p], plan.nodesToLeaf, p, kLeafSize);
  }
  return y;
}

// So that reading scratch memory before writing it shows in the results.
void poisonScratch() {
  for (std::size_t size = 64; size <= (std::size_t{1} << 17); size *= 2) {
    const Scratch scratch(size);
    std::fill_n(scratch.data(), size, std::numeric_limits<double>::quiet_NaN());
  }
}

// Sums two series as the columns of a matrix, and the first of them alone.
bool passes(const Case& test) {
  const Values packed = randomPlan(test, test.length);
  const HistoryPlan plan(packed);
  Values columns;
  appendRandom(columns, 2 * test.length, 1);
  Values row(test.length);
  for (std::size_t n = 0; n < test.length; ++n) row[n] = columns[2 * n];
  const Exact expected = expectedSums(Series(plan, row.data(), nullptr, test.length, 1));

  const auto pool = ThreadPool::shared();
  bool passed = true;
  for (const KernelTable* kernels : supportedKernels()) {
    const auto run = [&](const Values& input, std::size_t threads) {
      Values output(input.size());
      Values spectrum(test.algorithm == Algorithm::kFft ? 2 * plan.capacity : 0);
      const HistoryJob job{.plan = plan,
                           .batch = {input, output, test.length, input.size() / test.length},
                           .scale = 2,
                           .spectrum = {spectrum, !spectrum.empty()}};
      job.check();
      poisonScratch();
      passed &= historySum(job, *kernels, {.pool = pool.get(), .threads = threads});
      return output;
    };
    const Values alone = run(row, 1);
    const Values shared = run(columns, 3);
    for (std::size_t n = 0; n < test.length; ++n) {
      passed &= std::abs(alone[n] - 2 * expected[n]) < 1e-11 && alone[n] == shared[2 * n];
    }
  }
  return passed;
}

// A stream in two uneven pieces gives what one call gives.
bool resumes(const Case& test, const KernelTable& kernels) {
  const Values packed = randomPlan(test, kMaxCapacity);
  const HistoryPlan plan(packed);
  const Values input = randomValues(test.length, -1, 1);
  Values expected(test.length);
  Values output(test.length);
  Values tree(plan.levels * 4 * plan.nodes);
  bool passed = historySum({plan, {input, expected, test.length, 1}, 1, {}}, kernels, {});
  std::size_t leaf = 0;
  for (const std::size_t end : {std::max<std::size_t>(3, test.length / 3), test.length}) {
    const StreamJob job{
        plan, std::span(input).first(end), std::span(output).first(end), 1, leaf * kLeafSize, leaf,
        tree};
    job.check();
    passed &= resumeSum(job, kernels, {});
    leaf = end / kLeafSize;
  }
  return passed && std::ranges::equal(output, expected,
                                      [](double a, double b) { return std::abs(a - b) < 1e-11; });
}

void runAll(Tally& tally) {
  for (const std::size_t length : {3, 33, 64, 65, 129, 300, 512, 1025, 4096, 4099, 8192, 41003}) {
    tally.check(passes({Algorithm::kDirect, 0, length, length % 3}), "direct", length);
    tally.check(passes({Algorithm::kFft, 0, length, (length + 1) % 3}), "fft", length);
    for (const std::size_t nodes : {12, 16, 24}) {
      const Case test{Algorithm::kMultipole, nodes, length, nodes / 8 - 1};
      tally.check(passes(test), "multipole", length);
      for (const KernelTable* kernels : supportedKernels())
        tally.check(resumes(test, *kernels), "stream", length);
    }
  }
}

}  // namespace
}  // namespace hpfracc

int main() { return hpfracc::runTests(hpfracc::runAll); }
