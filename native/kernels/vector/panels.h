#pragma once

// The polynomials that stand in for the Mittag-Leffler function on the real axis. Lanes are points.

#include "kernels/vector/simd.h"

namespace hpfracc {
namespace {

namespace ml = mittag_leffler;

// The coefficients of the panel that holds x, and where in it x lies. Zero takes the panel of NaNs.
HPFRACC_INLINE const double* findPanel(const ml::Panels& panels, double x, double& u) {
  constexpr std::uint64_t kMantissa = (std::uint64_t{1} << 52) - 1;
  constexpr auto kLowScale =
      static_cast<double>(1U << static_cast<unsigned>(-ml::kLowestExponent - 1));
  const auto bits = std::bit_cast<std::uint64_t>(x);
  const int exponent = static_cast<int>((bits >> 52) & 0x7ff) - 1023 - ml::kLowestExponent;
  const auto octave = static_cast<std::size_t>(std::clamp<int>(exponent, 0, ml::kOctaves - 1));
  const double* entry = panels.octaves + 2 * ((bits >> 63) * ml::kOctaves + octave);
  const double fraction =
      octave == 0
          ? std::abs(x) * kLowScale
          : std::bit_cast<double>((bits & kMantissa) | std::bit_cast<std::uint64_t>(1.0)) - 1;
  const double position = fraction * entry[1];
  const auto panel = static_cast<std::int64_t>(position);
  u = 2 * (position - static_cast<double>(panel)) - 1;
  const std::int64_t index = x == 0 ? 0 : static_cast<std::int64_t>(entry[0]) + panel;
  return panels.coefficients + static_cast<std::size_t>(index) * ml::kPanelTerms;
}

// Horner's rule, with the coefficients of each point transposed into its lane.
HPFRACC_INLINE Vec evaluatePolynomials(const double* const* rows, Vec u) {
  Vec value{};
  HPFRACC_UNROLL
  for (std::size_t block = 1; block <= ml::kPanelTerms / kLanes; ++block) {
    Vec coefficients[kLanes];
    HPFRACC_UNROLL
    for (std::size_t i = 0; i < kLanes; ++i)
      coefficients[i] = load(rows[i] + ml::kPanelTerms - block * kLanes);
    transpose(coefficients);
    HPFRACC_UNROLL
    for (std::size_t i = 1; i <= kLanes; ++i) value = mulAdd(value, u, coefficients[kLanes - i]);
  }
  return value;
}

inline bool evaluatePanels(const ml::Panels& panels, const double* x, std::size_t count,
                           double* to) {
  constexpr std::size_t kRun = 64;
  Vec faults{};
  for (std::size_t begin = 0; begin < count; begin += kRun) {
    const std::size_t length = std::min(kRun, count - begin);
    const double* rows[kRun];
    alignas(64) double values[kRun];
    for (std::size_t i = 0; i < kRun; ++i)
      rows[i] = findPanel(panels, x[begin + std::min(i, length - 1)], values[i]);
    for (std::size_t i = 0; i < kRun; i += kLanes) {
      const Vec value = evaluatePolynomials(rows + i, load(values + i));
      faults = mulAdd(value, broadcast(0.0), faults);
      store(values + i, value);
    }
    std::copy_n(values, length, to + begin);
  }
  return total(faults) == 0;
}

}  // namespace
}  // namespace hpfracc
