#pragma once

#include "kernels/vector/collocation/nodal.h"

namespace hpfracc {
namespace {
namespace radau {

// Gaussian elimination with row pivoting, of a matrix in columns. L and U are kept apart and padded
// with zeros, so that every update is of whole vectors, which a later load can take straight from
// their stores.
class DenseLu {
 public:
  explicit DenseLu(std::size_t size)
      : size_(size),
        stride_((size + kWidth - 1) / kWidth * kWidth),
        end_((size + kLanes - 1) / kLanes * kLanes),
        storage_((2 * size + 2) * stride_ / kWidth),
        pivots_(size) {}

  // The caller fills in the first `size` values of each, and may spoil kWidth more.
  double* column(std::size_t j) { return reinterpret_cast<double*>(storage_.data()) + j * stride_; }

  // False if the matrix is singular or not finite.
  bool factorise() {
    for (std::size_t j = 0; size_ < end_ && j < size_; ++j)
      std::fill(column(j) + size_, column(j) + end_, 0.0);
    for (std::size_t k = 0; k < size_; ++k) {
      const double* own = column(k);
      const std::size_t pivot = pivots_[k] = pivotOf(k);
      for (std::size_t j = k; pivot != k && j < size_; ++j)
        std::swap(column(j)[k], column(j)[pivot]);
      const double inverse = reciprocals()[k] = 1 / own[k];
      if (!std::isfinite(inverse + own[k])) return false;
      const std::size_t first = k / kLanes * kLanes;
      double* multiples = lower(k);
      for (std::size_t i = first; i < end_; i += kLanes)
        store(multiples + i, below(k, i) * broadcast(inverse));
      for (std::size_t j = k + 1; j < size_; ++j)
        subtract(column(j), column(j)[k], multiples, first, end_);
    }
    return true;
  }

  void solve(double* x) {
    double* work = column(2 * size_ + 1);
    std::fill(std::copy_n(x, size_, work), work + end_, 0.0);
    for (std::size_t k = 0; k < size_; ++k) {
      if (pivots_[k] != k) std::swap(work[k], work[pivots_[k]]);
      subtract(work, work[k], lower(k), k / kLanes * kLanes, end_);
    }
    // This spoils the rows from k on, which are done.
    for (std::size_t k = size_; k-- > 0;)
      subtract(work, x[k] = work[k] * reciprocals()[k], column(k), 0, k);
  }

 private:
  double* lower(std::size_t k) { return column(size_ + k); }
  double* reciprocals() { return column(2 * size_); }

  // The vector of column k that starts at row i, with 0 on and above the diagonal.
  HPFRACC_INLINE Vec below(std::size_t k, std::size_t i) {
    static constexpr std::array<double, 8> kRows{0, 1, 2, 3, 4, 5, 6, 7};
    const Vec diagonal = broadcast(static_cast<double>(k) - static_cast<double>(i));
    return select(less(diagonal, load(kRows.data())), load(column(k) + i), Vec{});
  }

  // The diagonal, unless an entry below it is several times as large: an exchange is dear.
  std::size_t pivotOf(std::size_t k) {
    const double* own = column(k);
    Vec most{};
    for (std::size_t i = k / kLanes * kLanes; i < end_; i += kLanes)
      most = larger(most, absolute(below(k, i)));
    std::size_t pivot = k;
    if (largestLane(most) <= 4 * std::abs(own[k])) return pivot;
    for (std::size_t i = k + 1; i < size_; ++i) {
      if (std::abs(own[i]) > std::abs(own[pivot])) pivot = i;
    }
    return pivot;
  }

  HPFRACC_INLINE static void subtract(double* x, double factor, const double* values,
                                      std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; i += kLanes)
      store(x + i, negMulAdd(broadcast(factor), load(values + i), load(x + i)));
  }

  std::size_t size_;
  std::size_t stride_;
  std::size_t end_;
  // The columns of U and those of L, the reciprocals of the pivots, and a right side.
  Nodals storage_;
  std::vector<std::size_t> pivots_;
};

}  // namespace radau
}  // namespace
}  // namespace hpfracc
