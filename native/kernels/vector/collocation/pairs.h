#pragma once

// A Nodal as a complex number for each pair of eigenvalues: the real parts, then the imaginary
// ones.

#include "kernels/vector/collocation/model.h"

namespace hpfracc {
namespace {
namespace radau {

constexpr std::size_t kPairs = kWidth / 2;

// to −= a·b
HPFRACC_INLINE void subtractProduct(Nodal& to, const Nodal& a, const Nodal& b) {
  constexpr std::size_t kHalf = kVectors / 2;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kHalf; ++v) {
    const Vec re = a.vector(v);
    const Vec im = a.vector(kHalf + v);
    to.set(v, mulAdd(im, b.vector(kHalf + v), negMulAdd(re, b.vector(v), to.vector(v))));
    to.set(kHalf + v,
           negMulAdd(im, b.vector(v), negMulAdd(re, b.vector(kHalf + v), to.vector(kHalf + v))));
  }
}

HPFRACC_INLINE Nodal complexProduct(const Nodal& a, const Nodal& b) {
  Nodal result{};
  subtractProduct(result, a, b);
  return Nodal{} - result;
}

HPFRACC_INLINE Nodal complexReciprocal(const Nodal& a) {
  constexpr std::size_t kHalf = kVectors / 2;
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kHalf; ++v) {
    const Vec factor = broadcast(1) / squaredModulus({a.vector(v), a.vector(kHalf + v)});
    result.set(v, a.vector(v) * factor);
    result.set(kHalf + v, -a.vector(kHalf + v) * factor);
  }
  return result;
}

// Elimination without pivoting of a full matrix in rows, which leaves reciprocals on the diagonal.
// It works in tiles that stay in the cache. False if the matrix is singular.
inline bool factoriseFull(Nodals& values, std::size_t size, const Model& model) {
  constexpr std::size_t kTile = 12;
  const auto at = [&](std::size_t i, std::size_t j) -> Nodal& { return values[i * size + j]; };
  Nodals tile(kTile * kTile);
  for (std::size_t first = 0; first < size; first += kTile) {
    const std::size_t last = std::min(size, first + kTile);
    model.stopIfCancelled();
    for (std::size_t i = first; i < size; ++i) {
      const std::size_t end = i < last ? size : last;
      for (std::size_t k = first; k < std::min(i, last); ++k) {
        const Nodal multiple = at(i, k) = complexProduct(at(i, k), at(k, k));
        for (std::size_t j = k + 1; j < end; ++j) subtractProduct(at(i, j), multiple, at(k, j));
      }
      if (i >= last) continue;
      at(i, i) = complexReciprocal(at(i, i));
      if (!allFinite({&at(i, i), 1})) return false;
    }
    for (std::size_t left = last; left < size; left += kTile) {
      const std::size_t width = std::min(kTile, size - left);
      for (std::size_t k = 0; k < kTile; ++k)
        std::copy_n(&at(first + k, left), width, &tile[k * kTile]);
      for (std::size_t i = last; i < size; ++i) {
        for (std::size_t j = 0; j < width; j += 2) {
          Nodal one = nodalAt(at(i, left + j).at);
          Nodal other{};
          for (std::size_t k = 0; k < kTile; ++k) {
            subtractProduct(one, at(i, first + k), tile[k * kTile + j]);
            subtractProduct(other, at(i, first + k), tile[k * kTile + j + 1]);
          }
          at(i, left + j) = one;
          if (j + 1 < width) at(i, left + j + 1) = at(i, left + j + 1) + other;
        }
      }
    }
  }
  return true;
}

}  // namespace radau
}  // namespace
}  // namespace hpfracc
