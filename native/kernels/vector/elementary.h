#pragma once

// Elementary functions of a register, each to about two units in the last place within its range.

#include "kernels/vector/cell.h"

namespace hpfracc {
namespace {

HPFRACC_INLINE Vec operator+(Vec a, double b) { return a + broadcast(b); }
HPFRACC_INLINE Vec operator-(Vec a, double b) { return a - broadcast(b); }
HPFRACC_INLINE Vec operator*(Vec a, double b) { return a * broadcast(b); }
HPFRACC_INLINE Vec operator-(Vec a) { return a ^ broadcast(-0.0); }
HPFRACC_INLINE Vec signBit(Vec a) { return a & broadcast(-0.0); }
HPFRACC_INLINE Vec absolute(Vec a) { return a ^ signBit(a); }
HPFRACC_INLINE Vec select(Vec mask, Vec a, Vec b) { return b ^ (mask & (a ^ b)); }
HPFRACC_INLINE Vec orNaN(Vec mask, Vec a) {
  return select(mask, a, broadcast(std::numeric_limits<double>::quiet_NaN()));
}
HPFRACC_INLINE Vec squaredModulus(Cell a) { return mulAdd(a.re, a.re, a.im * a.im); }
HPFRACC_INLINE Vec sizeOf(Cell a) { return absolute(a.re) + absolute(a.im); }
HPFRACC_INLINE Vec clamp(Vec a, double least, double most) {
  const Vec raised = select(less(a, broadcast(least)), broadcast(least), a);
  return select(less(broadcast(most), a), broadcast(most), raised);
}

// Adding this rounds a number below 2^51 to a whole one, which then stands in the lowest bits.
constexpr double kRounder = 0x1.8p52;
HPFRACC_INLINE Vec nearestWhole(Vec a) { return a + kRounder - kRounder; }

// Coefficient k is sign^k / (first + k·step), or with `Factorials` sign^k / (first + k·step)!.
template <std::size_t Count, bool Factorials>
constexpr std::array<double, Count> taylor(double sign, std::size_t first, std::size_t step) {
  std::array<double, Count> coefficients{};
  for (std::size_t k = 0; k < Count; ++k) {
    const std::size_t last = first + k * step;
    double divisor = 1;
    for (std::size_t i = Factorials ? 1 : last; i <= last; ++i) divisor *= static_cast<double>(i);
    coefficients[k] = (k % 2 == 0 ? 1 : sign) / divisor;
  }
  return coefficients;
}

// The small terms form two chains, which halves the wait. The first two keep Horner's rounding.
template <std::size_t Count>
HPFRACC_INLINE Vec polynomial(Vec x, const std::array<double, Count>& coefficients) {
  const Vec square = x * x;
  Vec sums[2];
  HPFRACC_UNROLL
  for (std::size_t k = Count - 1; k >= 2; --k) {
    const Vec coefficient = broadcast(coefficients[k]);
    sums[k % 2] = k + 2 >= Count ? coefficient : mulAdd(sums[k % 2], square, coefficient);
  }
  const Vec rest = mulAdd(mulAdd(sums[1], x, sums[0]), x, broadcast(coefficients[1]));
  return mulAdd(rest, x, broadcast(coefficients[0]));
}

// ln 2 and π/2, in pieces short enough for their whole multiples to be exact.
constexpr double kLn2High = 0x1.62e42feep-1;  // NOLINT(modernize-use-std-numbers)
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
constexpr std::array kHalfPi{0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};

// For x from −708 to 709.
HPFRACC_INLINE Vec exponential(Vec x) {
  static constexpr auto kTaylor = taylor<14, true>(1, 0, 1);
  const Vec whole = nearestWhole(x * std::numbers::log2e);
  const Vec rest = negMulAdd(whole, broadcast(kLn2Low), negMulAdd(whole, broadcast(kLn2High), x));
  return polynomial(rest, kTaylor) * shiftUp<52>(whole + (kRounder + 1023));
}

// For x from 2^−1021 to 2^1023.
HPFRACC_INLINE Vec logarithm(Vec x) {
  static constexpr auto kTaylor = taylor<10, false>(1, 3, 2);
  const Vec whole = (shiftDown<52>(x * std::numbers::sqrt2) | broadcast(0x1p52)) - (0x1p52 + 1023);
  const Vec reduced = x * shiftUp<52>(broadcast(kRounder + 1023) - whole);
  const Vec u = (reduced - 1) / (reduced + 1);
  const Vec rest = mulAdd(u * u * u, polynomial(u * u, kTaylor), u) * 2;
  return mulAdd(whole, broadcast(kLn2High), mulAdd(whole, broadcast(kLn2Low), rest));
}

// cos x + i·sin x, for |x| up to 1e6.
HPFRACC_INLINE Cell rotation(Vec x) {
  static constexpr auto kSine = taylor<8, true>(-1, 3, 2);
  static constexpr auto kCosine = taylor<9, true>(-1, 0, 2);
  const Vec quarters = nearestWhole(x * (2 / std::numbers::pi));
  for (const double piece : kHalfPi) x = negMulAdd(quarters, broadcast(piece), x);
  const Vec sine = negMulAdd(x * x * x, polynomial(x * x, kSine), x);
  const Vec cosine = polynomial(x * x, kCosine);
  const Vec quadrant = quarters - nearestWhole(quarters * 0.25 - 0.375) * 4;  // 0 to 3.
  const Vec odd = less(absolute(absolute(quadrant - 2) - 1), broadcast(0.5));
  return {select(odd, sine, cosine) ^ signBit(less(absolute(quadrant - 1.5), broadcast(1))),
          select(odd, cosine, sine) ^ signBit(less(broadcast(1.5), quadrant))};
}

// radius·(cos + i·sin)(2π·turns), for |turns| up to 2^50. It doubles an angle within ±π/4, which
// takes no choice of quadrant. So its error is a few units in the last place of the radius.
HPFRACC_INLINE Cell polarInTurns(Vec radius, Vec turns) {
  static constexpr auto kSine = taylor<8, true>(-1, 1, 2);
  static constexpr auto kCosine = taylor<9, true>(-1, 0, 2);
  const Vec halves = mulAdd(turns, broadcast(2), broadcast(kRounder));
  const Vec x = negMulAdd(halves - kRounder, broadcast(0.5), turns) * std::numbers::pi;
  const Vec sine = x * polynomial(x * x, kSine);
  const Vec signedRadius = radius ^ shiftUp<63>(halves);
  const Vec chord = (signedRadius + signedRadius) * sine;
  return {negMulAdd(chord, sine, signedRadius), chord * polynomial(x * x, kCosine)};
}

// |arg z| / π for a finite z ≠ 0, exact on the axes.
HPFRACC_INLINE Vec halfTurns(Cell z) {
  static constexpr auto kTaylor = taylor<21, false>(-1, 1, 2);
  const Vec steep = less(absolute(z.re), absolute(z.im));
  const Vec small = absolute(select(steep, z.re, z.im));
  const Vec large = absolute(select(steep, z.im, z.re));
  const Vec diagonal = less(large * (std::numbers::sqrt2 - 1), small);
  const Vec u = (small - (diagonal & large)) / (large + (diagonal & small));
  const Vec octant = mulAdd(u * polynomial(u * u, kTaylor), broadcast(std::numbers::inv_pi),
                            diagonal & broadcast(0.25));
  const Vec quadrant = select(steep, broadcast(0.5) - octant, octant);
  return select(less(z.re, Vec{}), broadcast(1) - quadrant, quadrant);
}

}  // namespace
}  // namespace hpfracc
