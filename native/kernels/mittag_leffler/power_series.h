#pragma once

#include <cstddef>

#include "kernels/mittag_leffler/point.h"

namespace hpfracc::mittag_leffler {

// For α and |z| both below this, the terms fall from the start.
inline constexpr double kNoPeakBelow = 0.5;

// Where the series ends, as a fraction of Σ|terms|, which exceeds the sum where terms cancel.
inline constexpr double kSeriesTail = kNegligible / 16;

struct Extent {
  std::size_t terms = 0;
  double size = 0;
  double tail = kInfinity;
};

HPFRACC_SHARED inline Extent extent(const Plan& plan, std::span<const double> table,
                                    std::size_t stride, const Point& point, double negligible) {
  const double alpha = plan.alpha;
  const double earliest = alpha < kNoPeakBelow && point.modulus < kNoPeakBelow
                              ? 1
                              : (std::max(point.t, 1.0) - plan.beta) / alpha;
  Extent found;
  double previous = kInfinity;
  double power = 1;
  while (stride * found.terms < table.size()) {
    const auto k = static_cast<double>(found.terms);
    const double term = std::abs(table[stride * found.terms++]) * power;
    found.size += (1 + k / 2) * term;
    if (k > earliest) found.tail = term + previous;
    if (found.tail <= negligible * found.size) return {found.terms, found.size, 0};
    previous = term;
    power *= point.modulus;
  }
  found.tail *= std::max(1.0, 1 / alpha);
  return found;
}

// A rounded result, and what the rounding took from it.
struct Rounded {
  double value;
  double error;
};

HPFRACC_SHARED inline Rounded exactSum(double a, double b) {
  const double sum = a + b;
  const double ofB = sum - a;
  return {sum, a - (sum - ofB) + (b - ofB)};
}

// By Dekker's splitting, since this file is compiled for processors without FMA too.
HPFRACC_SHARED inline Rounded exactProduct(double a, double b) {
  constexpr double kSplitter = 0x1p27 + 1;
  const double aHigh = kSplitter * a - (kSplitter * a - a);
  const double bHigh = kSplitter * b - (kSplitter * b - b);
  const double aLow = a - aHigh;
  const double bLow = b - bHigh;
  const double product = a * b;
  return {product, aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow};
}

HPFRACC_SHARED inline Estimate bySeries(const Plan& plan, const Point& point) {
  const Extent needed = extent(plan, plan.series, 1, point, kSeriesTail);
  if (needed.tail > 0) return {};
  Part sum{.value = {}, .slope = {}, .error = 2 * kRounding * needed.size};
  for (std::size_t k = needed.terms; k-- > 0;) {
    sum.value = sum.value * point.z;
    sum.value.re += plan.series[k];
    sum.slope = sum.slope * point.z;
    sum.slope.re += static_cast<double>(k) * plan.series[k];
  }
  return sum.estimate();
}

HPFRACC_SHARED inline Estimate byWideSeries(const Plan& plan, const Point& point) {
  const Extent needed = extent(plan, plan.wideSeries, 2, point, kRounding * kNegligible);
  if (needed.tail == kInfinity) return {};
  const Complex z = point.z;
  Complex sum;
  Complex lost;
  for (std::size_t k = needed.terms; k-- > 0;) {
    const Rounded reX = exactProduct(sum.re, z.re);
    const Rounded imY = exactProduct(sum.im, z.im);
    const Rounded reY = exactProduct(sum.re, z.im);
    const Rounded imX = exactProduct(sum.im, z.re);
    const Rounded turned = exactSum(reX.value, -imY.value);
    const Rounded re = exactSum(turned.value, plan.wideSeries[2 * k]);
    const Rounded im = exactSum(reY.value, imX.value);
    lost = lost * z +
           Complex{reX.error - imY.error + turned.error + re.error + plan.wideSeries[2 * k + 1],
                   reY.error + imX.error + im.error};
    sum = {re.value, im.value};
  }
  const Complex value = sum + lost;
  const double error = kRounding * (size(value) + 4 * kRounding * needed.size) + needed.tail;
  return Part{.value = value, .slope = {}, .error = error}.estimate();
}

}  // namespace hpfracc::mittag_leffler
