#pragma once

// The polynomials that stand in for the Mittag-Leffler function on the real axis. Lanes are points.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {

namespace ml = mittag_leffler;

// ml::findPanel and Horner's rule for a run of points, in passes whose steps overlap.
class PanelRun {
 public:
  static constexpr std::size_t kLength = 64;

  explicit PanelRun(const ml::Panels& panels) : panels_(panels) {}

  // Returns NaN in some lane if a point has no panel.
  HPFRACC_INLINE Vec evaluate(const double* x, double* to) {
    for (std::size_t i = 0; i < kLength; i += kLanes) findOctaves(load(x + i), i);
    for (std::size_t i = 0; i < kLength; ++i) {
      const double* entry = panels_.octaves + 2 * indexAt(i);
      firsts_[i] = entry[0];
      places_[i] = entry[1];
    }
    for (std::size_t i = 0; i < kLength; i += kLanes) findPanels(load(x + i), i);
    Vec faults{};
    for (std::size_t i = 0; i < kLength; i += kLanes) {
      const Vec value = polynomials(i);
      faults = mulAdd(value, Vec{}, faults);
      store(to + i, value);
    }
    return faults;
  }

 private:
  // The upper end of octave 0.
  static constexpr double kLow = 1.0 / (1U << static_cast<unsigned>(-ml::kLowestExponent - 1));
  static constexpr double kHigh = kLow * (std::uint64_t{1} << (ml::kOctaves - 2));

  [[nodiscard]] HPFRACC_INLINE std::size_t indexAt(std::size_t i) const {
    return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(indices_[i]));
  }

  // NaN and infinities go to the last octave, which has no panels.
  HPFRACC_INLINE void findOctaves(Vec x, std::size_t i) {
    const Vec size = absolute(x);
    const Vec raised = select(less(size, broadcast(kLow)), broadcast(kLow / 2), size);
    const Vec exponent =
        shiftDown<52>(select(less(size, broadcast(kHigh)), raised, broadcast(kHigh)));
    const Vec side = less(x, Vec{}) & broadcast(ml::kOctaves);
    store(indices_ + i, (exponent | broadcast(kRounder)) - (1023 + ml::kLowestExponent) + side);
  }

  HPFRACC_INLINE void findPanels(Vec x, std::size_t i) {
    const Vec size = absolute(x);
    const Vec mantissa = (shiftDown<12>(shiftUp<12>(x)) | broadcast(1)) - 1;
    const Vec position =
        select(less(size, broadcast(kLow)), size * (1 / kLow), mantissa) * load(places_ + i);
    const Vec nearest = nearestWhole(position);
    const Vec panel = nearest - (less(position, nearest) & broadcast(1));
    store(indices_ + i, (less(Vec{}, size) & (load(firsts_ + i) + panel)) + kRounder);
    Vec u = (position - panel) * 2 - 1;
    store(places_ + i, u);
    HPFRACC_UNROLL
    for (std::size_t power = 1; power < kLanes; power *= 2) u = u * u;
    store(powers_ + i, u);
  }

  // Each row is first folded into one register, in powers of u^kLanes, and only that is transposed.
  [[nodiscard]] HPFRACC_INLINE Vec polynomials(std::size_t first) const {
    Vec folded[kLanes];
    HPFRACC_UNROLL
    for (std::size_t i = 0; i < kLanes; ++i) {
      const double* end = panels_.coefficients + (indexAt(first + i) + 1) * ml::kPanelTerms;
      folded[i] = load(end - kLanes);
      HPFRACC_UNROLL
      for (std::size_t block = 2; block <= ml::kPanelTerms / kLanes; ++block)
        folded[i] = mulAdd(folded[i], broadcast(powers_[first + i]), load(end - block * kLanes));
    }
    transpose(folded);
    // Odd and even powers form two chains, which halves the wait.
    const Vec u = load(places_ + first);
    HPFRACC_UNROLL
    for (std::size_t i = kLanes - 1; i >= 3; --i)
      folded[i - 2] = mulAdd(folded[i], u * u, folded[i - 2]);
    if constexpr (kLanes > 2) folded[1] = mulAdd(folded[2 % kLanes], u, folded[1]);
    return mulAdd(folded[1], u, folded[0]);
  }

  const ml::Panels& panels_;
  alignas(64) double indices_[kLength];  // The octave, and then the panel.
  alignas(64) double firsts_[kLength];
  alignas(64) double places_[kLength];  // The octave's number of panels, and then u.
  alignas(64) double powers_[kLength];
};

inline bool evaluatePanels(const ml::Panels& panels, const double* x, std::size_t count,
                           double* to) {
  PanelRun run(panels);
  double padded[PanelRun::kLength];
  Vec faults{};
  for (std::size_t begin = 0; begin < count; begin += PanelRun::kLength) {
    const std::size_t rest = count - begin;
    const bool whole = rest >= PanelRun::kLength;
    if (!whole) std::fill(std::copy_n(x + begin, rest, padded), std::end(padded), x[begin]);
    faults = faults + run.evaluate(whole ? x + begin : padded, whole ? to + begin : padded);
    if (!whole) std::copy_n(padded, rest, to + begin);
  }
  return total(faults) == 0;
}

}  // namespace
}  // namespace hpfracc
