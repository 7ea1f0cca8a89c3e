#pragma once

// Values at the nodes of a step, and the small matrices that act on them.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {
namespace radau {

using collocation::kSquare;
using collocation::kWidth;

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr std::size_t kVectors = kWidth / kLanes;

struct alignas(64) Nodal {
  double at[kWidth];

  HPFRACC_INLINE double& operator[](std::size_t i) { return at[i]; }
  HPFRACC_INLINE double operator[](std::size_t i) const { return at[i]; }
  [[nodiscard]] HPFRACC_INLINE Vec vector(std::size_t v) const { return load(at + v * kLanes); }
  HPFRACC_INLINE void set(std::size_t v, Vec value) { store(at + v * kLanes, value); }
  [[nodiscard]] HPFRACC_INLINE double last() const { return at[kWidth - 1]; }
};

using Nodals = std::vector<Nodal>;

HPFRACC_INLINE Nodal uniform(double value) {
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kVectors; ++v) result.set(v, broadcast(value));
  return result;
}

HPFRACC_INLINE Nodal nodalAt(const double* from) {
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kVectors; ++v) result.set(v, load(from + v * kLanes));
  return result;
}

HPFRACC_INLINE Nodal operator+(const Nodal& a, const Nodal& b) {
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kVectors; ++v) result.set(v, a.vector(v) + b.vector(v));
  return result;
}

HPFRACC_INLINE Nodal operator-(const Nodal& a, const Nodal& b) {
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kVectors; ++v) result.set(v, a.vector(v) - b.vector(v));
  return result;
}

HPFRACC_INLINE Nodal operator*(const Nodal& a, const Nodal& b) {
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kVectors; ++v) result.set(v, a.vector(v) * b.vector(v));
  return result;
}

HPFRACC_INLINE Nodal operator*(const Nodal& a, double factor) { return a * uniform(factor); }

// Σ x[k]·(the kWidth values at columns + k·stride), for an even count.
HPFRACC_INLINE Nodal combine(const double* columns, const double* x, std::size_t count,
                             std::ptrdiff_t stride = kWidth) {
  Vec even[kVectors]{};
  Vec odd[kVectors]{};
  for (std::size_t k = 0; k < count; k += 2) {
    const double* column = columns + static_cast<std::ptrdiff_t>(k) * stride;
    HPFRACC_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) {
      even[v] = mulAdd(broadcast(x[k]), load(column + v * kLanes), even[v]);
      odd[v] = mulAdd(broadcast(x[k + 1]), load(column + stride + v * kLanes), odd[v]);
    }
  }
  Nodal result;
  HPFRACC_UNROLL
  for (std::size_t v = 0; v < kVectors; ++v) result.set(v, even[v] + odd[v]);
  return result;
}

HPFRACC_INLINE Vec larger(Vec a, Vec b) { return select(less(a, b), b, a); }

template <std::size_t Run = kLanes / 2>
HPFRACC_INLINE double largestLane(Vec v) {
  if constexpr (Run > 0) {
    Vec other = v;
    exchange<Run>(v, other);
    return largestLane<Run / 2>(larger(v, other));
  } else {
    double lanes[kLanes];
    store(lanes, v);
    return lanes[0];
  }
}

// Of the absolute values, which must be numbers.
HPFRACC_INLINE double largest(const Nodal& a) {
  Vec most = absolute(a.vector(0));
  HPFRACC_UNROLL
  for (std::size_t v = 1; v < kVectors; ++v) most = larger(most, absolute(a.vector(v)));
  return largestLane(most);
}

inline bool allFinite(std::span<const Nodal> values) {
  Vec faults{};
  for (const Nodal& each : values) {
    HPFRACC_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) faults = faults | (each.vector(v) - each.vector(v));
  }
  return total(faults) == 0;
}

// Gaussian elimination with row pivoting, of a matrix in columns.
class DenseLu {
 public:
  explicit DenseLu(std::size_t size)
      : size_(size),
        blocks_((size + kWidth - 1) / kWidth),
        stride_(blocks_ * kWidth),
        values_((size + 1) * stride_),
        pivots_(size) {}

  // The caller fills in the first `size` values of each, and may spoil kWidth more.
  double* column(std::size_t j) { return &values_[j * stride_]; }

  // False if the matrix is singular or not finite.
  bool factorise() {
    for (std::size_t j = 0; j < size_; ++j) std::fill(column(j) + size_, column(j) + stride_, 0.0);
    const std::size_t end = (size_ + kLanes - 1) / kLanes * kLanes;
    double* multiples = column(size_);
    std::fill_n(multiples, stride_, 0.0);
    for (std::size_t k = 0; k < size_; ++k) {
      double* own = column(k);
      std::size_t pivot = k;
      for (std::size_t i = k + 1; i < size_; ++i) {
        if (std::abs(own[i]) > std::abs(own[pivot])) pivot = i;
      }
      pivots_[k] = pivot;
      for (std::size_t j = k; pivot != k && j < size_; ++j)
        std::swap(column(j)[k], column(j)[pivot]);
      const double inverse = 1 / own[k];
      if (!std::isfinite(inverse + own[k])) return false;
      own[k] = inverse;
      multiples[k] = 0;
      for (std::size_t i = k + 1; i < size_; ++i) multiples[i] = own[i] *= inverse;
      for (std::size_t j = k + 1; j < size_; ++j) {
        double* other = column(j);
        const Vec factor = broadcast(other[k]);
        for (std::size_t i = (k + 1) / kLanes * kLanes; i < end; i += kLanes)
          store(other + i, negMulAdd(factor, load(multiples + i), load(other + i)));
      }
    }
    return true;
  }

  void solve(double* x) {
    for (std::size_t k = 0; k < size_; ++k) {
      std::swap(x[k], x[pivots_[k]]);
      subtract(x, x[k], column(k), k + 1, size_);
    }
    for (std::size_t k = size_; k-- > 0;) {
      x[k] *= column(k)[k];
      subtract(x, x[k], column(k), 0, k);
    }
  }

 private:
  static void subtract(double* x, double factor, const double* column, std::size_t begin,
                       std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) x[i] -= factor * column[i];
  }

  std::size_t size_;
  std::size_t blocks_;
  std::size_t stride_;
  std::vector<double> values_;
  std::vector<std::size_t> pivots_;
};

}  // namespace radau
}  // namespace
}  // namespace hpfracc
