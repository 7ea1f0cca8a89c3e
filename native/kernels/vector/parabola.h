#pragma once

// The contour rule of the Mittag-Leffler function: across its nodes for one point, or across
// points.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {

namespace ml = mittag_leffler;

HPFRACC_INLINE Vec squaredModulus(Cell a) { return mulAdd(a.re, a.re, a.im * a.im); }

HPFRACC_INLINE Cell reciprocalOf(Cell a) {
  const Vec factor = broadcast(1.0) / squaredModulus(a);
  return {a.re * factor, broadcast(0.0) - a.im * factor};
}

inline ml::RuleSum sumRule(const ml::Rule& rule, Complex z) {
  static_assert(ml::kNodeGroup % kLanes == 0);
  Cell value{};
  Cell derivative{};
  Vec squares{};
  for (std::size_t k = rule.count; k > 0;) {
    k -= kLanes;
    const double* re = rule.nodes + k;
    const double* im = re + rule.count;
    const std::size_t row = 2 * rule.count;
    const Cell inverse = reciprocalOf(Cell{load(re), load(im)} - broadcast(z));
    Cell term = Cell{load(re + row), load(im + row)} * inverse;
    squares = squares + squaredModulus(term);
    if (rule.subtracted) {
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

// A value and its absolute error, in each lane.
struct Lanes {
  Cell value;
  Vec error;
};

// As sumRule for z and for its mirror image together: a pair of nodes shares one division.
HPFRACC_INLINE Lanes sumPairs(const ml::Rule& rule, Cell z) {
  Cell sum{};
  Vec squares{};
  for (std::size_t k = rule.count; k-- > 0;) {
    const double* node = rule.nodes + k;
    const Complex sigma{node[0], node[rule.count]};
    const Complex weight{node[2 * rule.count], node[3 * rule.count]};
    if (weight.re == 0 && weight.im == 0) continue;
    const Vec across = broadcast(sigma.re) - z.re;
    const Vec above = z.im + sigma.im;
    const Cell below{negMulAdd(above, z.im - sigma.im, across * across), across * (z.im + z.im)};
    const Vec inverse = broadcast(2) / squaredModulus(below);
    const Cell term =
        below * Cell{mulAdd(across, broadcast(weight.re), broadcast(weight.im * sigma.im)),
                     z.im * -weight.re};
    sum = {mulAdd(term.re, inverse, sum.re), mulAdd(term.im, inverse, sum.im)};
    squares = mulAdd(squaredModulus({across, above}),
                     inverse * (weight.re * weight.re + weight.im * weight.im), squares);
  }
  const double ofConstant = 0x1p-52 * std::abs(rule.constant);
  return {{sum.re + rule.constant, sum.im},
          mulAdd(squareRoot(squares), broadcast(rule.noise), broadcast(ofConstant))};
}

HPFRACC_INLINE Vec sizeOf(Cell a) { return absolute(a.re) + absolute(a.im); }

// poleTerm of kernels/mittag_leffler/contour.cpp. A root that is off the principal sheet adds
// nothing.
HPFRACC_INLINE Lanes poleTerms(const ml::Plan& plan, Vec t, Vec logT, Vec turn) {
  const ml::Rule& rule = plan.rule;
  const double power = 1 - plan.beta;
  const Cell pastAxis =
      rotation((absolute(turn) - plan.alpha / 2) * (std::numbers::pi / plan.alpha));
  const Cell unit{-pastAxis.im, pastAxis.re ^ signBit(turn)};
  const Vec larger = squareRoot((absolute(unit.re) + 1) * t * (0.5 / rule.mu));
  const Vec smaller = absolute(unit.im) * t * (0.5 / rule.mu) / larger;
  const Vec left = less(unit.re, Vec{});
  const Cell root{select(left, smaller, larger), select(left, larger, smaller) ^ signBit(turn)};
  const Vec counts =
      less(absolute(turn), broadcast(plan.alpha)) & less(broadcast(rule.nearestPole), root.re);

  const double rate = -2 * std::numbers::pi / rule.step;
  const Vec oddsSize = exponential(clamp((root.re - 1) * rate, -200, 300));
  const Cell oddsTurn = rotation(root.im * rate);
  const Cell share =
      reciprocalOf({mulAdd(oddsSize, oddsTurn.re, broadcast(1)), oddsSize * oddsTurn.im});
  const Vec modulus = counts & (exponential(mulAdd(t, unit.re, logT * power)) * (1 / plan.alpha));
  const Cell turned =
      rotation(mulAdd(t, unit.im, turn * (power * std::numbers::pi / plan.alpha))) * share;
  const Cell value{turned.re * modulus, turned.im * modulus};
  const Vec ofShare = oddsSize * sizeOf(share) * sizeOf(root) * (sizeOf(share) + 1) * (-2 * rate);
  return {value,
          sizeOf(value) * (ofShare + absolute(logT * power) + (2 + std::abs(power))) * 0x1p-53};
}

// The contour for many points at once, which is the usual method for γ = 1. It spares the
// derivative, and so leaves the points next to a zero to the methods for single points.
inline void evaluateContour(const ml::Plan& plan, double* re, double* im, std::size_t count) {
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Cell z{load(re + i), absolute(load(im + i))};
    const Lanes rule = sumPairs(plan.rule, z);
    const Cell inverse = reciprocalOf(z);
    Lanes sum{rule.value * inverse, rule.error * sizeOf(inverse)};
    const Vec logT = logarithm(squaredModulus(z)) * (0.5 / plan.alpha);
    const Vec t = exponential(logT);
    const Vec turn = halfTurns(z);
    for (std::size_t j = 0; static_cast<double>(j) < plan.alpha; ++j) {
      const Lanes pole =
          poleTerms(plan, t, logT,
                    j % 2 == 0 ? turn + static_cast<double>(j) : turn - static_cast<double>(j + 1));
      sum = {sum.value + pole.value, sum.error + pole.error};
    }
    const Vec accurate = less(sum.error, sizeOf(sum.value) * 0x1p-46);
    store(re + i,
          select(accurate, sum.value.re, broadcast(std::numeric_limits<double>::quiet_NaN())));
    store(im + i, (sum.value.im ^ signBit(load(im + i))) & less(Vec{}, z.im));
  }
}

}  // namespace
}  // namespace hpfracc
