#pragma once

// The Hartley transform of any length, as src/kernels/hartley/plan.ts describes it.

#include "kernels/vector/convolution.h"

namespace hpfracc {
namespace {

// Writes term(n) for n < count, and zeros after it, as a strip of real and imaginary parts.
template <class Term>
void writeStrip(std::size_t count, std::size_t begin, std::size_t end, double* re, double* im,
                const Term& term) {
  const std::size_t known = std::clamp(count, begin, end);
  for (std::size_t n = begin; n < known; ++n) {
    const Complex value = term(n);
    re[n - begin] = value.re;
    im[n - begin] = value.im;
  }
  std::fill(re + (known - begin), re + (end - begin), 0.0);
  std::fill(im + (known - begin), im + (end - begin), 0.0);
}

inline void transformChirp(const HartleyPlan& plan, double* spectrum, const Team& team) {
  const std::size_t centre = plan.inputs - 1;
  const auto read = [&](std::size_t begin, std::size_t end, double* re, double* im) {
    writeStrip(centre + plan.outputs, begin, end, re, im, [&](std::size_t j) {
      return conjugate(plan.chirp(j < centre ? centre - j : j - centre));
    });
  };
  Fft(spectrum, plan.capacity, nullptr, team).run(read);
}

inline void hartley(const HartleyPlan& plan, const double* spectrum, const double* input,
                    double* output, const Team& team) {
  const Scratch data(2 * plan.capacity);
  const Scratch fourier(2 * plan.outputs);
  double* z = fourier.data();
  const std::size_t centre = plan.inputs - 1;
  const auto read = [&](std::size_t begin, std::size_t end, double* re, double* im) {
    writeStrip(plan.inputs, begin, end, re, im, [&](std::size_t n) {
      return plan.chirp(n) *
             (plan.paired ? Complex{input[2 * n], input[2 * n + 1]} : Complex{input[n], 0});
    });
  };
  const auto write = [&](std::size_t begin, std::size_t end, const double* re, const double* im) {
    for (std::size_t j = std::max(begin, centre); j < std::min(end, centre + plan.outputs); ++j) {
      const Complex value = Complex{re[j - begin], im[j - begin]} * plan.chirp(j - centre);
      z[2 * (j - centre)] = value.re;
      z[2 * (j - centre) + 1] = value.im;
    }
  };
  Fft(data.data(), plan.capacity, spectrum, team).run(read, write);
  if (team.cancelled()) return;

  const auto at = [&](std::size_t k) {
    return k == plan.outputs ? Complex{z[0], z[1]} : Complex{z[2 * k], z[2 * k + 1]};
  };
  for (std::size_t k = 0; 2 * k <= plan.length; ++k) {
    Complex x = at(k);
    if (plan.paired) {
      const Complex mirrored = conjugate(at(plan.outputs - k));
      x = (x + mirrored) * 0.5 +
          (x - mirrored) * Complex{plan.twiddles[2 * k], plan.twiddles[2 * k + 1]};
    }
    if (k > 0) output[plan.length - k] = x.re + x.im;
    output[k] = x.re - x.im;
  }
}

}  // namespace
}  // namespace hpfracc
