// The kernels for tensors, against their definitions, at sizes around every tile and panel.

#include <cmath>
#include <cstdint>
#include <vector>

#include "runtime/thread_pool.h"
#include "support.h"

namespace hpfracc {
namespace {

bool multiplies(const KernelTable& kernels, const Team& team, std::size_t rows, std::size_t depth,
                std::size_t columns, unsigned flags) {
  const Values left = randomValues(rows * depth, -1, 1);
  const Values right = randomValues(depth * columns, -1, 1);
  const Values bias = randomValues((flags & 8U) == 0 ? 0 : columns, -1, 1);
  const Values before = randomValues(rows * columns, -1, 1);
  Values result = before;
  const ProductJob job{left,
                       right,
                       bias,
                       result,
                       rows,
                       depth,
                       (flags & 1U) != 0,
                       (flags & 2U) != 0,
                       (flags & 4U) != 0};
  job.check();
  bool passed = kernels.run(job, team);
  for (std::size_t at = 0; at < result.size(); ++at) {
    const std::size_t r = at / columns;
    const std::size_t c = at % columns;
    double sum = (job.accumulate ? before[at] : 0) + (bias.empty() ? 0 : bias[c]);
    for (std::size_t k = 0; k < depth; ++k)
      sum += left[job.leftTransposed ? k * rows + r : r * depth + k] *
             right[job.rightTransposed ? c * depth + k : k * columns + c];
    passed &= std::abs(result[at] - sum) < 1e-12;
  }
  return passed;
}

bool maps(const KernelTable& kernels, const Team& team, std::size_t size) {
  const Values packed{1,
                      1,
                      3,
                      2,
                      static_cast<double>(Operation::kMultiply),
                      0,
                      1,
                      static_cast<double>(Operation::kTanh),
                      2,
                      2,
                      1,
                      3};
  const Values input = randomValues(size, -1, 1);
  Values output(size);
  const MapJob job{Program(packed), input, output};
  job.check();
  bool passed = kernels.run(job, team);
  for (std::size_t i = 0; i < size; ++i)
    passed &= std::abs(output[i] - std::tanh(3 * input[i])) < 1e-15;
  return passed;
}

// On a ring, the mean of the two neighbours multiplies cos(θ·n) by cos θ, and T_k of it by cos kθ.
bool sumsSeries(const KernelTable& kernels, const Team& team, std::size_t width,
                std::size_t terms) {
  constexpr std::int32_t kSize = 1100;
  const double angle = 14 * std::acos(-1.0) / kSize;
  std::vector<std::int32_t> starts{0};
  std::vector<std::int32_t> columns;
  Values input;
  for (std::int32_t n = 0; n < kSize; ++n) {
    columns.insert(columns.end(), {(n + kSize - 1) % kSize, n, (n + 1) % kSize});
    starts.push_back(3 * (n + 1));
    for (std::size_t c = 0; c < width; ++c)
      input.push_back(std::cos(angle * n + static_cast<double>(c)));
  }
  const Values values(columns.size(), 1.0);
  const Values coefficients = randomValues(terms, -1, 1);
  Values output(input.size());
  const ChebyshevJob job{starts, columns, values, coefficients, 0.5, -0.5, input, output};
  job.check();
  bool passed = kernels.run(job, team);
  double factor = 0;
  for (std::size_t k = 0; k < terms; ++k)
    factor += coefficients[k] * std::cos(static_cast<double>(k) * angle);
  for (std::size_t i = 0; i < input.size(); ++i)
    passed &= std::abs(output[i] - factor * input[i]) < 1e-12;
  return passed;
}

void runAll(Tally& tally) {
  const auto pool = ThreadPool::shared();
  const Team team{.pool = pool.get(), .threads = 3};
  for (const KernelTable* kernels : supportedKernels()) {
    unsigned flags = 0;
    for (const std::size_t rows : {1, 7, 243}) {
      for (const std::size_t depth : {1, 128, 259}) {
        for (const std::size_t columns : {1, 4, 9, 32, 67})
          tally.check(multiplies(*kernels, team, rows, depth, columns, flags += 3), "product",
                      rows * columns);
      }
    }
    for (const std::size_t size : {1, 33, 70001})
      tally.check(maps(*kernels, team, size), "map", size);
    for (const std::size_t width : {1, 8, 27, 130})
      tally.check(sumsSeries(*kernels, team, width, 1 + width % 5), "chebyshev", width);
  }
}

}  // namespace
}  // namespace hpfracc

int main() { return hpfracc::runTests(hpfracc::runAll); }
