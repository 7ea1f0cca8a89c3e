#pragma once

// The power series of the Mittag-Leffler function, across points.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {

// Two registers at a time, since each step waits for the one before it.
inline void evaluateSeries(std::span<const double> terms, double* re, double* im,
                           std::size_t count) {
  constexpr std::size_t kTogether = 2;
  // The error is at most 2^−52 of `size`, so a result that stands is within 2^−47 of itself.
  constexpr double kMaxCancellation = 32;
  for (std::size_t first = 0; first < count; first += kTogether * kLanes) {
    Cell z[kTogether];
    Cell sum[kTogether]{};
    Vec modulus[kTogether];
    Vec size[kTogether]{};
    HPFRACC_UNROLL
    for (std::size_t j = 0; j < kTogether; ++j) {
      z[j] = {load(re + first + j * kLanes), load(im + first + j * kLanes)};
      modulus[j] = squareRoot(squaredModulus(z[j]));
    }
    for (std::size_t k = terms.size(); k-- > 0;) {
      const Vec term = broadcast(terms[k]);
      const Vec weighted = broadcast(std::abs(terms[k]) * (1 + static_cast<double>(k) / 2));
      HPFRACC_UNROLL
      for (std::size_t j = 0; j < kTogether; ++j) {
        sum[j] = {mulAdd(sum[j].re, z[j].re, negMulAdd(sum[j].im, z[j].im, term)),
                  mulAdd(sum[j].re, z[j].im, sum[j].im * z[j].re)};
        size[j] = mulAdd(size[j], modulus[j], weighted);
      }
    }
    HPFRACC_UNROLL
    for (std::size_t j = 0; j < kTogether; ++j) {
      const Vec accurate = less(size[j], sizeOf(sum[j]) * kMaxCancellation);
      store(re + first + j * kLanes, orNaN(accurate, sum[j].re));
      store(im + first + j * kLanes, sum[j].im & less(Vec{}, absolute(z[j].im)));
    }
  }
}

}  // namespace
}  // namespace hpfracc
