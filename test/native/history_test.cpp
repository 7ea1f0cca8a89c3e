// The kernels without Node, for sanitizers, other compilers and emulated processors. The tables of
// each plan are random, and the expected values come from the plan's definition in long double.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "kernels/history_sum/job.h"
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
  bool single = false;
};

void appendRandom(Values& to, std::size_t count, double size) {
  for (const double value : randomValues(count, -size, size)) to.push_back(value);
}

Values randomPlan(const Case& test, std::size_t reach) {
  const bool tree = test.algorithm == Algorithm::kMultipole;
  const std::size_t capacity =
      std::max(test.single ? kMinSingleFft : kMinCapacity, std::bit_ceil(reach));
  const std::size_t taps = tree ? kMinCapacity : std::min<std::size_t>(capacity, 601);
  const std::size_t head = test.differences + 1;
  const std::size_t levels = tree ? levelsFor(capacity) : 0;
  const std::size_t p = test.nodes;
  Values plan;
  for (const std::size_t field :
       {static_cast<std::size_t>(test.algorithm), capacity, taps, test.differences,
        test.differences / 2, head, head, std::size_t{1}, p, static_cast<std::size_t>(test.single),
        std::size_t{0}, std::size_t{0}}) {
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
    const auto run = [&](const Values& input, std::size_t threads, bool backwards = false) {
      Values output(input.size());
      Values spectrum(test.algorithm == Algorithm::kFft ? 2 * plan.capacity : 0);
      const HistoryJob job{.plan = plan,
                           .batch = {input, output, test.length, input.size() / test.length},
                           .scale = 2,
                           .spectrum = {spectrum, !spectrum.empty()},
                           .backwards = backwards};
      job.check();
      poisonScratch();
      passed &= historySum(job, *kernels, {.pool = pool.get(), .threads = threads});
      return output;
    };
    const Values alone = run(row, 1);
    const Values shared = run(columns, 3);
    passed &= std::equal(alone.rbegin(), alone.rend(),
                         run(Values(row.rbegin(), row.rend()), 2, true).begin());
    for (std::size_t n = 0; n < test.length; ++n) {
      passed &= std::abs(alone[n] - 2 * expected[n]) < (test.single ? 1e-3 : 1e-11) &&
                alone[n] == shared[2 * n];
    }
  }
  return passed;
}

// Weights whose period is the capacity, which may be more than the length.
bool cyclesRound(std::size_t length, bool single, const KernelTable& kernels) {
  const std::size_t period = std::max(kMinSingleFft, std::bit_ceil(length));
  const auto size = static_cast<double>(period);
  const Values weights = randomValues(period, -1, 1);
  Values packed{1, size, size, 0, 0, 0, 0, 0, 0, single ? 1.0 : 0.0, size - 1, 1};
  packed.insert(packed.end(), weights.begin(), weights.end());
  packed.insert(packed.end(), weights.rbegin(), weights.rend() - 1);
  const Values input = randomValues(length, -1, 1);
  Values output(length);
  Values spectrum(2 * period);
  const HistoryJob job{HistoryPlan(packed), {input, output, length, 1}, 1, {spectrum, true}};
  job.check();
  poisonScratch();
  const auto pool = ThreadPool::shared();
  bool passed = job.plan.periodic && historySum(job, kernels, {.pool = pool.get(), .threads = 3});
  for (std::size_t n = 0; n < length; n += 1 + length / 100) {
    long double sum = 0;
    for (std::size_t k = 0; k < length; ++k) sum += weights[(n + period - k) % period] * input[k];
    passed &= std::abs(output[n] - sum) < (single ? 1e-3 : 1e-11);
  }
  return passed;
}

// A cyclic sum would read past the weights of such a plan.
bool refusesPeriod(std::size_t taps, std::size_t leads) {
  Values packed{1, 256, static_cast<double>(taps),  0, 0, 0, 0, 0,
                0, 0,   static_cast<double>(leads), 1};
  packed.resize(packed.size() + taps + leads);
  try {
    return !HistoryPlan(packed).periodic;
  } catch (const std::invalid_argument&) {
    return true;
  }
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

// The normal number of a step, from Philox4x32-10 as its authors define it.
double normalAt(std::uint32_t seed, std::uint32_t path, std::uint32_t step) {
  std::array<std::uint64_t, 4> c{step / 2, 0, path, 0};
  for (std::uint32_t round = 0; round < 10; ++round) {
    const std::uint64_t first = c[0] * 0xd2511f53;
    const std::uint64_t second = c[2] * 0xcd9e8d57;
    const std::array<std::uint32_t, 2> key{seed + round * 0x9e3779b9, round * 0xbb67ae85};
    c = {(second >> 32) ^ c[1] ^ key[0], second & 0xffffffff, (first >> 32) ^ c[3] ^ key[1],
         first & 0xffffffff};
  }
  const auto uniform = [&c](std::size_t i) {
    return (static_cast<double>((c[i] << 20) | (c[i + 1] >> 12)) + 0.5) * 0x1p-52;
  };
  const double angle = 2 * std::numbers::pi * uniform(2);
  return std::sqrt(-2 * std::log(uniform(0))) * (step % 2 == 0 ? std::cos(angle) : std::sin(angle));
}

// With the drift sin ΔW and the shock ΔW from the second step on, a path is one history sum.
bool ensembleSums(std::size_t steps, const KernelTable& kernels) {
  constexpr std::uint32_t kPaths = 70;
  const Values weights = randomPlan({Algorithm::kMultipole, 12, steps, 0}, steps);
  Values packed{1, 0, 1, static_cast<double>(steps),         0, 1, 7, 1,
                0, 0, 1, static_cast<double>(weights.size())};
  packed.insert(packed.end(), weights.begin(), weights.end());
  packed.insert(packed.end(), {0, 0});
  const auto code = [](Operation operation) { return static_cast<double>(operation); };
  const Values program{3, 0, 2, code(Operation::kWhen), 0, 2, code(Operation::kSin), 3, 3, 2, 4, 3};
  Values final(kPaths);
  Values samples(kPaths * (steps + 1));
  Values failures(kPaths);
  Values statistics(2 * steps + 3);
  const EnsembleJob job{
      EnsemblePlan(packed), Program(program), 0, {}, final, samples, failures, statistics, {}};
  job.check();
  poisonScratch();
  const auto pool = ThreadPool::shared();
  bool passed = kernels.run(job, {.pool = pool.get(), .threads = 3});

  Values source(steps);
  for (std::uint32_t n = 1; n < steps; ++n)
    source[n] = normalAt(7, kPaths - 1, n) + std::sin(normalAt(7, kPaths - 1, n));
  const Exact expected =
      expectedSums(Series(HistoryPlan(weights), source.data(), nullptr, steps, 1));
  for (std::size_t n = 0; n < steps; ++n)
    passed &= std::abs(samples[samples.size() - steps + n] - expected[n]) < 1e-11;
  const double mean = std::accumulate(final.begin(), final.end(), 0.0) / kPaths;
  return passed && std::abs(statistics[2 * steps + 1] - mean) < 1e-12;
}

void runAll(Tally& tally) {
  tally.check(refusesPeriod(255, 255) && refusesPeriod(256, 254) && !refusesPeriod(256, 255),
              "period", 256);
  for (const KernelTable* kernels : supportedKernels()) {
    for (const std::size_t steps : {1, 33, 64, 65, 257, 1000})
      tally.check(ensembleSums(steps, *kernels), "ensemble", steps);
    for (const std::size_t length : {3, 256, 300, 1024, 4099, 65536}) {
      for (const bool single : {false, true})
        tally.check(cyclesRound(length, single, *kernels), "cyclic", length);
    }
  }
  for (const std::size_t length : {3, 33, 64, 65, 129, 300, 512, 1025, 4096, 4099, 8192, 41003}) {
    tally.check(passes({Algorithm::kDirect, 0, length, length % 3}), "direct", length);
    tally.check(passes({Algorithm::kFft, 0, length, (length + 1) % 3}), "fft", length);
    tally.check(passes({Algorithm::kDirect, 0, length, length % 3, true}), "direct32", length);
    tally.check(passes({Algorithm::kFft, 0, length, (length + 1) % 3, true}), "fft32", length);
    for (const std::size_t nodes : {8, 16})
      tally.check(passes({Algorithm::kMultipole, nodes, length, nodes / 8, true}), "tree32",
                  length);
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
