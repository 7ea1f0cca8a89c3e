// The kernels without Node, for sanitizers, other compilers and emulated processors. The tables of
// each plan are random, and the expected values come from the plan's definition in long double.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <limits>
#include <random>
#include <vector>

#include "kernels/history_sum.h"
#include "runtime/dispatch.h"
#include "runtime/scratch.h"
#include "runtime/thread_pool.h"

namespace hpfracc {
namespace {

using Values = std::vector<double>;
using Exact = std::vector<long double>;

struct Case {
  Algorithm algorithm;
  std::size_t nodes;
  std::size_t length;
  std::size_t differences;
};

void appendRandom(Values& to, std::size_t count, double size, std::mt19937& random) {
  std::uniform_real_distribution<double> uniform(-size, size);
  for (std::size_t i = 0; i < count; ++i) to.push_back(uniform(random));
}

Values randomPlan(const Case& test, std::mt19937& random) {
  const bool tree = test.algorithm == Algorithm::kMultipole;
  const std::size_t capacity = std::max(kMinCapacity, std::bit_ceil(test.length));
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
  appendRandom(plan, (head + 1) * head + taps + (tree ? kMinCapacity : capacity), 1, random);
  appendRandom(plan, 2 * kLeafSize * p + 4 * p * p, 0.2, random);
  for (std::size_t row = 0; row < levels * 2 * p; ++row) {
    appendRandom(plan, 2 * p, 0.2, random);
    if (row / p % 2 == 1) std::fill_n(&plan[plan.size() - 2 * p], p, 0.0);
  }
  appendRandom(plan, levels * 2 * p, 1, random);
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
bool passes(const Case& test, std::mt19937& random) {
  const Values packed = randomPlan(test, random);
  const HistoryPlan plan(packed);
  Values columns;
  appendRandom(columns, 2 * test.length, 1, random);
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

int runAll() {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
  int passed = 0;
  int failed = 0;
  for (const std::size_t length : {3, 33, 64, 65, 129, 300, 512, 1025, 4096, 4099, 8192, 41003}) {
    for (const Case& test :
         {Case{Algorithm::kDirect, 0, length, length % 3},
          Case{Algorithm::kFft, 0, length, (length + 1) % 3},
          Case{Algorithm::kMultipole, 12, length, 0}, Case{Algorithm::kMultipole, 16, length, 1},
          Case{Algorithm::kMultipole, 24, length, 2}}) {
      if (passes(test, random)) {
        ++passed;
      } else {
        ++failed;
        std::printf("FAILED: algorithm %d, %zu nodes, length %zu\n",
                    static_cast<int>(test.algorithm), test.nodes, length);
      }
    }
  }
  for (const KernelTable* kernels : supportedKernels()) std::printf("ran on %s\n", kernels->name);
  std::printf("native: %d passed, %d failed\n", passed, failed);
  return failed;
}

}  // namespace
}  // namespace hpfracc

int main() {
  try {
    return hpfracc::runAll() == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
  } catch (const std::exception& error) {
    std::printf("FAILED: %s\n", error.what());
    return EXIT_FAILURE;
  }
}
