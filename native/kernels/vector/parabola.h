#pragma once

// The contour integral of the Mittag-Leffler function: across its nodes for one point, or across
// points.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {

namespace ml = mittag_leffler;

HPFRACC_INLINE Cell reciprocalOf(Cell a) {
  const Vec factor = broadcast(1.0) / squaredModulus(a);
  return {a.re * factor, broadcast(0.0) - a.im * factor};
}

inline ml::ContourSum sumContour(const ml::Contour& contour, Complex z) {
  static_assert(ml::kNodeGroup % kLanes == 0);
  Cell value{};
  Cell derivative{};
  Vec squares{};
  for (std::size_t k = contour.count; k > 0;) {
    k -= kLanes;
    const double* re = contour.nodes + k;
    const double* im = re + contour.count;
    const std::size_t row = 2 * contour.count;
    const Cell inverse = reciprocalOf(Cell{load(re), load(im)} - broadcast(z));
    Cell term = Cell{load(re + row), load(im + row)} * inverse;
    squares = squares + squaredModulus(term);
    if (contour.subtracted) {
      const Cell second = reciprocalOf(Cell{load(re + 2 * row), load(im + 2 * row)} - broadcast(z));
      const Cell extra = Cell{load(re + 3 * row), load(im + 3 * row)} * second * inverse;
      term = term + extra;
      derivative = derivative + extra * second;
      squares = squares + squaredModulus(extra);
    }
    value = value + term;
    derivative = derivative + term * inverse;
  }
  return {{total(value.re), total(value.im)},
          {total(derivative.re), total(derivative.im)},
          total(squares)};
}

// The contour for a run of points, which is the usual method for γ = 1. It spares the derivative,
// and so leaves the points next to a zero to the methods for single points. Each step is a long
// chain of dependent operations, so it is a loop of its own, whose turns overlap.
class ContourRun {
 public:
  static constexpr std::size_t kRegistersInRun = 8;

  ContourRun(const ml::Plan& plan, std::span<const ml::NodePair> pairs, std::size_t count)
      : plan_(plan), pairs_(pairs), count_(count) {}

  void evaluate(double* re, double* im) {
    for (std::size_t i = 0; i < count_; ++i) {
      const Cell z{load(re + i * kLanes), absolute(load(im + i * kLanes))};
      sumPairs(i, z);
      z_[i] = z;
    }
    for (std::size_t i = 0; i < count_; ++i)
      logT_[i] = logarithm(squaredModulus(z_[i])) * (0.5 / plan_.alpha);
    for (std::size_t i = 0; i < count_; ++i) t_[i] = exponential(logT_[i]);
    for (std::size_t i = 0; i < count_; ++i) turn_[i] = halfTurns(z_[i]);
    for (std::size_t j = 0; static_cast<double>(j) < plan_.alpha; ++j)
      addPoles(j % 2 == 0 ? static_cast<double>(j) : -static_cast<double>(j + 1));
    for (std::size_t i = 0; i < count_; ++i) {
      store(re + i * kLanes, orNaN(less(error_[i], sizeOf(value_[i]) * kTolerance), value_[i].re));
      store(im + i * kLanes,
            (value_[i].im ^ signBit(load(im + i * kLanes))) & less(Vec{}, z_[i].im));
    }
  }

 private:
  static constexpr double kRounding = 0x1p-53;

  // The estimated error, over |f|, up to which a result stands: an eighth of ml::kAcceptable.
  static constexpr double kTolerance = 0x1p-46;

  // Smaller odds change nothing. This keeps them in the range of `exponential`, and their products
  // clear of the slow subnormal numbers.
  static constexpr double kMinLogOdds = -200;

  // As sumContour for z and for its mirror image together: a pair of nodes shares one division.
  // With a = Re(σ − z), the pair is 2(a·Re w + Im w·Im σ − i·Im z·Re w) / (d − 2i·a·Im z).
  HPFRACC_INLINE void sumPairs(std::size_t i, Cell z) {
    const ml::Contour& contour = plan_.contour;
    const Vec twice = z.im + z.im;
    const Vec twiceSquared = twice * twice;
    Cell plain{};  // The imaginary parts of these lack the factor `twice`.
    Cell ofImaginary{};
    Vec squares{};
    for (const auto& [sigma, realWeight, offset, squaredWeight] : pairs_) {
      const Vec a = broadcast(sigma.re) - z.re;
      const Vec aSquared = a * a;
      const Vec above = z.im + sigma.im;
      const Vec d = negMulAdd(above, z.im - sigma.im, aSquared);
      const Vec inverse = broadcast(2) / mulAdd(d, d, aSquared * twiceSquared);
      const Cell quotient{d * inverse, a * inverse};
      const Vec real = mulAdd(a, broadcast(realWeight), broadcast(offset));
      plain = {mulAdd(real, quotient.re, plain.re), mulAdd(real, quotient.im, plain.im)};
      ofImaginary = {mulAdd(broadcast(realWeight), quotient.re, ofImaginary.re),
                     mulAdd(broadcast(realWeight), quotient.im, ofImaginary.im)};
      squares = mulAdd(mulAdd(above, above, aSquared), inverse * squaredWeight, squares);
    }
    const Cell sum{mulAdd(ofImaginary.im, twice * z.im, plain.re) + contour.constant,
                   negMulAdd(ofImaginary.re, z.im, plain.im * twice)};
    const Cell inverse = reciprocalOf(z);
    value_[i] = sum * inverse;
    error_[i] = mulAdd(squareRoot(squares), broadcast(contour.noise),
                       broadcast(2 * kRounding * std::abs(contour.constant))) *
                sizeOf(inverse);
  }

  // poleTerm of kernels/mittag_leffler/contour.h, for the root at arg z + π·shift. One that is off
  // the principal sheet adds nothing.
  void addPoles(double shift) {
    const ml::Contour& contour = plan_.contour;
    const double alpha = plan_.alpha;
    const double power = 1 - plan_.beta;
    const double rate = -2 * std::numbers::pi / contour.step;
    Cell unit[kRegistersInRun];
    Cell root[kRegistersInRun];
    Cell oddsTurn[kRegistersInRun];
    Cell phase[kRegistersInRun];
    Vec oddsSize[kRegistersInRun];
    Vec modulus[kRegistersInRun];
    for (std::size_t i = 0; i < count_; ++i) {
      const Vec turn = turn_[i] + shift;
      const Cell pastAxis = rotation((absolute(turn) - alpha / 2) * (std::numbers::pi / alpha));
      unit[i] = {-pastAxis.im, pastAxis.re ^ signBit(turn)};
    }
    for (std::size_t i = 0; i < count_; ++i) {
      const Vec larger = squareRoot((absolute(unit[i].re) + 1) * t_[i] * (0.5 / contour.mu));
      const Vec smaller = absolute(unit[i].im) * t_[i] * (0.5 / contour.mu) / larger;
      const Vec left = less(unit[i].re, Vec{});
      root[i] = {select(left, smaller, larger),
                 select(left, larger, smaller) ^ signBit(turn_[i] + shift)};
    }
    for (std::size_t i = 0; i < count_; ++i) {
      oddsSize[i] = exponential(clamp((root[i].re - 1) * rate, kMinLogOdds, ml::kMaxLogOdds));
      modulus[i] = exponential(mulAdd(t_[i], unit[i].re, logT_[i] * power)) * (1 / alpha);
    }
    for (std::size_t i = 0; i < count_; ++i) {
      oddsTurn[i] = rotation(root[i].im * rate);
      phase[i] = rotation(
          mulAdd(t_[i], unit[i].im, (turn_[i] + shift) * (power * std::numbers::pi / alpha)));
    }
    for (std::size_t i = 0; i < count_; ++i) {
      const Vec counted = modulus[i] & less(absolute(turn_[i] + shift), broadcast(alpha)) &
                          less(broadcast(contour.nearestPole), root[i].re);
      const Cell share = reciprocalOf(
          {mulAdd(oddsSize[i], oddsTurn[i].re, broadcast(1)), oddsSize[i] * oddsTurn[i].im});
      const Cell turned = phase[i] * share;
      const Cell value{turned.re * counted, turned.im * counted};
      const Vec ofShare =
          oddsSize[i] * sizeOf(share) * sizeOf(root[i]) * (sizeOf(share) + 1) * (-2 * rate);
      value_[i] = value_[i] + value;
      error_[i] = error_[i] + sizeOf(value) *
                                  (ofShare + absolute(logT_[i] * power) + (2 + std::abs(power))) *
                                  kRounding;
    }
  }

  const ml::Plan& plan_;
  std::span<const ml::NodePair> pairs_;
  std::size_t count_;
  Cell z_[kRegistersInRun];
  Vec logT_[kRegistersInRun];
  Vec t_[kRegistersInRun];
  Vec turn_[kRegistersInRun];
  Cell value_[kRegistersInRun];
  Vec error_[kRegistersInRun];  // Absolute.
};

inline void evaluateContour(const ml::Plan& plan, std::span<const ml::NodePair> pairs, double* re,
                            double* im, std::size_t count) {
  constexpr std::size_t kRun = ContourRun::kRegistersInRun * kLanes;
  for (std::size_t i = 0; i < count; i += kRun)
    ContourRun(plan, pairs, (std::min(kRun, count - i) + kLanes - 1) / kLanes)
        .evaluate(re + i, im + i);
}

}  // namespace
}  // namespace hpfracc
