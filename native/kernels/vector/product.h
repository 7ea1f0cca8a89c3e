#pragma once

// A general matrix product. A task packs a panel of the right factor, and takes rows through it.

#include "kernels/vector/source.h"
#include "kernels/vector/tile.h"

namespace hpfracc {
namespace {

constexpr std::size_t kPanelDepth = 128;  // The widest panel then stays in the first-level cache.
constexpr std::size_t kTaskRows = 240;

struct Strided {
  const double* data;
  std::size_t down;
  std::size_t along;

  [[nodiscard]] HPFRACC_INLINE Strided from(std::size_t row, std::size_t column) const {
    return {data + row * down + column * along, down, along};
  }
};

// `Width` columns of the right factor, for some of its rows, and what to do with their products.
template <std::size_t Width>
struct Panel {
  Panel(const ProductJob& job, std::size_t firstColumn, std::size_t firstTerm)
      : pitch(job.columns()),
        columns(std::min(Width, pitch - firstColumn)),
        depth(std::min(kPanelDepth, job.depth - firstTerm)),
        adds(job.accumulate || firstTerm > 0) {
    const Strided right = Strided{job.right.data(), job.rightTransposed ? 1 : pitch,
                                  job.rightTransposed ? job.depth : 1}
                              .from(firstTerm, firstColumn);
    if (columns == Width && !job.rightTransposed) {
      for (std::size_t k = 0; k < depth; ++k)
        std::copy_n(right.from(k, 0).data, Width, values + k * Width);
    } else {
      if (columns < Width) std::fill_n(values, depth * Width, 0.0);
      for (std::size_t c = 0; c < columns; ++c) {
        for (std::size_t k = 0; k < depth; ++k) values[k * Width + c] = *right.from(k, c).data;
      }
    }
    if (firstTerm == 0 && !job.bias.empty()) std::copy_n(&job.bias[firstColumn], columns, bias);
  }

  template <std::size_t Rows>
  void multiply(Strided left, double* to) const {
    Tile<Rows, Width> tile;
    tile.add(left, Matrix{values, Width}, depth);
    alignas(64) double sums[Rows * Width];
    tile.write(sums, Width);
    const std::size_t count = std::min(columns, Width);  // As it is, but GCC cannot see that.
    for (std::size_t r = 0; r < Rows; ++r, to += pitch) {
      std::size_t c = 0;
      for (; c + kLanes <= count; c += kLanes) {
        const Vec sum = load(sums + r * Width + c) + load(bias + c);
        store(to + c, adds ? sum + load(to + c) : sum);
      }
      for (; c < count; ++c) to[c] = sums[r * Width + c] + bias[c] + (adds ? to[c] : 0);
    }
  }

  alignas(64) double values[kPanelDepth * Width];
  alignas(64) double bias[Width]{};
  std::size_t pitch;
  std::size_t columns;
  std::size_t depth;
  bool adds;
};

template <std::size_t Vectors>
void multiplyInPanels(const ProductJob& job, const Team& team) {
  constexpr std::size_t kWidth = Vectors * kLanes;
  constexpr std::size_t kRows = std::min<std::size_t>(8, (kRegisters - Vectors - 1) / Vectors);
  const Strided left{job.left.data(), job.leftTransposed ? 1 : job.depth,
                     job.leftTransposed ? job.rows : 1};
  const std::size_t panels = divideUp(job.columns(), kWidth);
  const auto work = static_cast<double>(job.left.size() * panels * kWidth);
  team.scaledTo(work).share(panels * divideUp(job.rows, kTaskRows), [&](Tasks& tasks) {
    for (std::size_t task = 0; tasks.next(task);) {
      const std::size_t column = task % panels * kWidth;
      const std::size_t end = std::min(job.rows, (task / panels + 1) * kTaskRows);
      for (std::size_t term = 0; term < job.depth; term += kPanelDepth) {
        const Panel<kWidth> panel(job, column, term);
        const auto to = [&](std::size_t row) { return &job.result[row * panel.pitch + column]; };
        std::size_t row = task / panels * kTaskRows;
        for (; row + kRows <= end; row += kRows)
          panel.template multiply<kRows>(left.from(row, term), to(row));
        for (; row + 2 <= end; row += 2) panel.template multiply<2>(left.from(row, term), to(row));
        if (row < end) panel.template multiply<1>(left.from(row, term), to(row));
      }
    }
  });
}

inline bool runVector(const ProductJob& job, const Team& team) {
  constexpr std::size_t kMost = kRegisters > 16 ? 4 : 2;
  const std::size_t vectors = divideUp(job.columns(), kLanes);
  (vectors == 1   ? multiplyInPanels<1>
   : vectors == 2 ? multiplyInPanels<2>
                  : multiplyInPanels<kMost>)(job, team);
  return true;
}

}  // namespace
}  // namespace hpfracc
