// The kernels other than the history sums, without Node, against their definitions.

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

#include "kernels/exponential_sum/job.h"
#include "kernels/hartley/job.h"
#include "kernels/mittag_leffler/job.h"
#include "runtime/thread_pool.h"
#include "support.h"

namespace hpfracc {
namespace {

using std::numbers::pi;
using Number = std::complex<double>;

// Of 19 columns at once.
bool hartleyIsDirectSum(std::size_t length, const KernelTable& kernels, const Team& team) {
  constexpr std::size_t kColumns = 19;
  const std::size_t inputs = length % 2 == 0 ? length / 2 : length;
  const auto angle = [](std::size_t part, std::size_t whole) {
    return 2 * pi * static_cast<double>(part % whole) / static_cast<double>(whole);
  };
  Values packed{static_cast<double>(length)};
  const auto append = [&packed](Number z) { packed.insert(packed.end(), {z.real(), z.imag()}); };
  for (std::size_t n = 0; n < inputs; ++n) append(std::polar(1.0, -angle(n * n, 2 * inputs)));
  for (std::size_t k = 0; length % 2 == 0 && k <= inputs; ++k)
    append(std::polar(0.5, -angle(k, length) - pi / 2));
  const HartleyPlan plan(packed);
  const Values input = randomValues(length * kColumns, -1, 1);
  Values output(input.size());
  Values spectrum(2 * plan.capacity);
  const HartleyJob job{plan, {input, output, length, kColumns}, {spectrum, true}};
  job.check();
  bool passed = hartleyTransform(job, kernels, team);
  for (const std::size_t at : {std::size_t{0}, input.size() / 2, input.size() - 1}) {
    double sum = 0;
    for (std::size_t n = 0; n < length; ++n) {
      const double turn = angle(n * (at / kColumns), length);
      sum += input[n * kColumns + at % kColumns] * (std::cos(turn) + std::sin(turn));
    }
    passed &= std::abs(output[at] - sum) < 1e-11;
  }
  return passed;
}

// With only the constant term of each cell set, which every number of terms must sum alike.
bool modesFollowTheirEquation(std::size_t count, std::size_t terms, const KernelTable& kernels,
                              const Team& team) {
  constexpr std::size_t kGroups = 7;
  Values packed{static_cast<double>(terms), kGroups};
  for (std::size_t mode = 0; mode < 2 * kModeGroup; ++mode)
    packed.push_back(0.1 * static_cast<double>(mode + 1));
  for (const double weight : randomValues(kGroups * kModeGroup, 0, 1)) packed.push_back(weight);
  const ExponentialPlan plan(packed);
  const Values widths = randomValues(count, 0.02, 0.1);
  Values coefficients = randomValues(count * terms, -1, 1);
  for (std::size_t i = 0; i < coefficients.size(); ++i)
    coefficients[i] *= static_cast<double>(i % terms == 0);
  const Values impulses{0.5};
  Values sums(count);
  const ExponentialJob job{plan, widths, coefficients, impulses, sums};
  job.check();
  exponentialSum(job, kernels, team);
  for (std::size_t mode = 0; mode < kGroups * kModeGroup; ++mode) {
    double state = 0.5 * plan.rate(mode);
    for (std::size_t n = 0; n < count; ++n) {
      state = coefficients[n * terms] +
              (state - coefficients[n * terms]) * std::exp(-plan.rate(mode) * widths[n]);
      sums[n] -= plan.weights[mode] * state;
    }
  }
  return std::ranges::all_of(sums, [](double rest) { return std::abs(rest) < 1e-12; });
}

// Whether the values of a Mittag-Leffler plan are right, at random points of a square.
bool planGives(const Values& packed, std::size_t count, double size, const KernelTable& kernels,
               const Team& team, bool (*isRight)(Number z, Number found)) {
  const Values re = randomValues(count, -size, size);
  const Values im = randomValues(count, -size, size);
  Values resultRe(count);
  Values resultIm(count);
  const mittag_leffler::Job job{
      mittag_leffler::Plan(packed), mittag_leffler::Panels({}), re, im, resultRe, resultIm};
  job.check();
  bool passed = mittag_leffler::run(job, kernels, team);
  for (std::size_t i = 0; i < count; ++i)
    passed &= isRight({re[i], im[i]}, {resultRe[i], resultIm[i]});
  return passed;
}

// E_2(z) = cosh √z, from a plan that has nothing but the contour.
bool contourGivesCosh(std::size_t count, const KernelTable& kernels, const Team& team) {
  constexpr std::size_t kNodes = 48;
  constexpr double kStep = 0.125;
  Values packed{2, 1, 1, 0, 1000, 1, 0, 0, 0, 0, 0, kNodes, 1.5, kStep, 0.05, 0, 1e-16, 0, 0};
  for (std::size_t row = 0; row < 4; ++row) {
    for (std::size_t k = 0; k < kNodes; ++k) {
      const Number v(1, (static_cast<double>(k) + 0.5) * kStep);
      const Number s = 1.5 * v * v;
      const Number value = row < 2 ? s * s : kStep * 1.5 / pi * v * std::exp(s) * s * s * s;
      packed.push_back(row % 2 == 0 ? value.real() : value.imag());
    }
  }
  return planGives(packed, count, 400, kernels, team, [](Number z, Number found) {
    return std::abs(found - std::cosh(std::sqrt(z))) < 1e-13 * std::exp(std::sqrt(z).real());
  });
}

// E_1(z) = e^z, from a plan that has nothing but the series.
bool seriesGivesExp(std::size_t count, const KernelTable& kernels, const Team& team) {
  Values packed{1, 1, 1, 2, 1000, 1, 0, 0, 0, 30, 1};
  for (int k = 1; k < 30; ++k) packed.push_back(packed.back() / k);
  packed.insert(packed.end(), {0, 0});
  return planGives(packed, count, 1, kernels, team,
                   [](Number z, Number found) { return std::abs(found - std::exp(z)) < 2e-15; });
}

// Two panels on the octave from −4 to −2.
bool panelsArePolynomials(std::size_t count, const KernelTable& kernels) {
  using namespace mittag_leffler;
  Values packed(4 * kOctaves);
  packed[2 * (kOctaves + 1 - kLowestExponent)] = 1;
  packed[2 * (kOctaves + 1 - kLowestExponent) + 1] = 2;
  packed.resize(packed.size() + kPanelTerms, std::numeric_limits<double>::quiet_NaN());
  const Values coefficients = randomValues(2 * kPanelTerms, -1, 1);
  packed.insert(packed.end(), coefficients.begin(), coefficients.end());
  Values x = randomValues(count, -4, -2);
  Values result(count);
  const auto missed = [&] {
    std::vector<std::size_t> indices;
    kernels.evaluatePanels(Panels(packed), x.data(), count, result.data(),
                           [&](std::size_t i) { indices.push_back(i); });
    return indices;
  };
  bool passed = missed().empty();
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t panel = x[i] > -3 ? 0 : 1;
    const double u = -2 * x[i] - (panel == 0 ? 5 : 7);
    for (std::size_t k = 0; k < kPanelTerms; ++k)
      result[i] -= coefficients[panel * kPanelTerms + k] * std::pow(u, k);
    passed &= std::abs(result[i]) < 1e-14;
  }
  for (const double outside : {0.0, 3.0, -1e300, std::numeric_limits<double>::quiet_NaN()}) {
    x.back() = outside;
    passed &= missed() == std::vector{count - 1};
  }
  return passed;
}

void runAll(Tally& tally) {
  const auto pool = ThreadPool::shared();
  const Team team{.pool = pool.get(), .threads = 3};
  for (const KernelTable* kernels : supportedKernels()) {
    for (const std::size_t size : {1, 2, 7, 33, 64, 130, 1366, 4099}) {
      tally.check(hartleyIsDirectSum(size, *kernels, team), "Hartley", size);
      for (const std::size_t terms : {1, 2, 3, 6, 12})
        tally.check(modesFollowTheirEquation(size, terms, *kernels, team), "modes", size);
      tally.check(contourGivesCosh(size, *kernels, team), "contour", size);
      tally.check(seriesGivesExp(size, *kernels, team), "series", size);
      tally.check(panelsArePolynomials(size, *kernels), "panels", size);
    }
  }
}

}  // namespace
}  // namespace hpfracc

int main() { return hpfracc::runTests(hpfracc::runAll); }
