#pragma once

// The history sum with periodic weights, as a product modulo z^M − 1, in half the work of fftSum.
// That modulus is (z^(M/2) + 1)(z^(M/2) − 1). Real polynomials modulo the first factor are complex
// ones modulo z^(M/4) − i, and the second factor splits again.

#include "kernels/vector/convolution.h"

namespace hpfracc {
namespace {

// The period that is no longer split: its quarter would be too short for an Fft.
constexpr std::size_t kLastPeriod = 2 * (kSingle ? kMinSingleFft : kMinCapacity);

inline bool isCyclic(const HistoryPlan& plan) {
  return plan.periodic && plan.capacity > kLastPeriod;
}

// The two halves of x become their sum and their difference, times `scale`.
inline void foldHalves(Real* x, std::size_t half, Real scale) {
  for (std::size_t i = 0; i < half; i += kLanes) {
    const Vec low = load(x + i);
    const Vec high = load(x + half + i);
    store(x + i, (low + high) * broadcast(scale));
    store(x + half + i, (low - high) * broadcast(scale));
  }
}

// Splits x, and calls transform(offset in the spectrum, size, read, write) for each factor.
template <class Transform>
void forEachFactor(Real* x, std::size_t period, Real scale, const Transform& transform) {
  std::size_t offset = 0;
  for (; period > kLastPeriod; period /= 2) {
    foldHalves(x, period / 2, scale);
    const std::size_t size = period / 4;
    Real* first = x + 2 * size;
    transform(
        offset, size,
        [=](std::size_t begin, std::size_t end, Real* re, Real* im) {
          std::copy(first + begin, first + end, re);
          std::copy(first + size + begin, first + size + end, im);
        },
        [=](std::size_t begin, std::size_t end, const Real* re, const Real* im) {
          std::copy_n(re, end - begin, first + begin);
          std::copy_n(im, end - begin, first + size + begin);
        });
    offset += 2 * size;
  }
  // What is left is a linear convolution, whose later terms are the imaginary parts.
  transform(
      offset, period,
      [=](std::size_t begin, std::size_t end, Real* re, Real* im) {
        std::copy(x + begin, x + end, re);
        std::fill_n(im, end - begin, Real{});
      },
      [=](std::size_t begin, std::size_t end, const Real* re, const Real* im) {
        for (std::size_t n = begin; n < end; ++n) x[n] = re[n - begin] + im[n - begin];
      });
}

// The halves that joining the factors calls for go into the spectrum.
inline void transformCyclicWeights(const HistoryPlan& plan, Real* spectrum, const Team& team) {
  const Work weights(plan.capacity);
  std::transform(plan.weights, plan.weights + plan.capacity, weights.data(), narrow<Real>);
  forEachFactor(weights.data(), plan.capacity, Real{0.5},
                [&](std::size_t offset, std::size_t size, Fft::Read read, Fft::Write) {
                  Fft(spectrum + offset, size, nullptr, team).run(read);
                });
}

inline bool cyclicSum(const Series& series, const Real* spectrum, const Team& team) {
  const std::size_t period = series.plan.capacity;
  const Work scratch(2 * period);
  Real* x = scratch.data();
  prefetchResults(series, 0, 4096);
  loadSource(series, 0, 0, period, x);
  forEachFactor(x, period, Real{1},
                [&](std::size_t offset, std::size_t size, Fft::Read read, Fft::Write write) {
                  const Team some = team.scaledTo(240 * static_cast<double>(size));
                  Fft(x + period, size, spectrum + offset, some).run(read, write);
                });
  for (std::size_t half = kLastPeriod; half < period; half *= 2) foldHalves(x, half, 1);
  return writeResults(series, x, 0, period);
}

}  // namespace
}  // namespace hpfracc
