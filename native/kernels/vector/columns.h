#pragma once

// Moves series that run down the columns of an array into rows, and back.

#include "kernels/vector/simd.h"

namespace hpfracc {
namespace {

// Rows of a large array lie in different pages, where the processor does not fetch ahead by itself.
constexpr std::size_t kRowsAhead = 16;

HPFRACC_INLINE void transposeSquare(Rows<const double> from, Rows<double> to, std::size_t row,
                                    std::size_t column) {
  Vec square[kLanes];
  HPFRACC_UNROLL
  for (std::size_t i = 0; i < kLanes; ++i)
    square[i] = load(from.data + (row + i) * from.stride + column);
  transpose(square);
  HPFRACC_UNROLL
  for (std::size_t i = 0; i < kLanes; ++i)
    store(to.data + (column + i) * to.stride + row, square[i]);
}

template <bool Gather>
void moveColumns(Rows<const double> from, Rows<double> to, std::size_t length, std::size_t count) {
  const Rows<const double> large = Gather ? from : Rows<const double>{to.data, to.stride};
  for (std::size_t n = 0; n < length; n += kLanes) {
    for (std::size_t ahead = n + kRowsAhead; ahead < std::min(length, n + kRowsAhead + kLanes);
         ++ahead) {
      const double* row = large.data + ahead * large.stride;
      for (std::size_t c = 0; c < count; c += 8) prefetch(row + c);
      prefetch(row + count - 1);
    }
    std::size_t c = 0;
    for (; n + kLanes <= length && c + kLanes <= count; c += kLanes) {
      transposeSquare(from, to, Gather ? n : c, Gather ? c : n);
    }
    for (; c < count; ++c) {
      for (std::size_t i = n; i < std::min(length, n + kLanes); ++i) {
        to.data[Gather ? c * to.stride + i : i * to.stride + c] =
            from.data[Gather ? i * from.stride + c : c * from.stride + i];
      }
    }
  }
}

constexpr auto gatherColumns = moveColumns<true>;
constexpr auto scatterColumns = moveColumns<false>;

}  // namespace
}  // namespace hpfracc
