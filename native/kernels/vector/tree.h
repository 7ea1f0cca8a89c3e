#pragma once

// The matrix products of the multipole sum, and the part of its tree that spans chunks.
// docs/algorithms.md describes the method. A box has P moments, which stand for its samples, and
// P locals, the far history at its nodes. Two sibling boxes make a pair.

#include "kernels/vector/tile.h"

namespace hpfracc {
namespace {

// Rows of `Depth` values times a [Depth, P] matrix: samples to moments, or a pair to its parent.
template <std::size_t P, std::size_t Depth>
struct Moments {
  const double* values;
  const double* matrix;

  template <class TileType>
  HPFRACC_INLINE void addTo(TileType& tile, std::size_t row, std::size_t column) const {
    tile.add(Matrix{values, Depth}.from(row, 0), Matrix{matrix, P}.from(0, column), Depth);
  }
};

// The locals of each pair, from its parent's locals and the moments of the pair before it.
template <std::size_t P>
struct Locals {
  const double* parents;
  const double* parentToChildren;
  const double* previousPairs;
  const double* transfer;

  template <class TileType>
  HPFRACC_INLINE void addTo(TileType& tile, std::size_t row, std::size_t column) const {
    tile.add(Matrix{parents, P}.from(row, 0), Matrix{parentToChildren, 2 * P}.from(0, column), P);
    const Matrix moments = Matrix{previousPairs, 2 * P}.from(row, 0);
    const Matrix lags = Matrix{transfer, 2 * P}.from(0, column);
    tile.add(moments, lags, P);
    // The later box of that pair touches the earlier box of this one, so that block is zero.
    if constexpr (tileColumns(2 * P) == 2 * P) {
      tile.template add<P>(moments.from(0, P), lags.from(P, 0), P);
    } else if (column + tileColumns(2 * P) > P) {
      tile.add(moments.from(0, P), lags.from(P, 0), P);
    }
  }
};

template <std::size_t P>
void mergePairs(const HistoryPlan& plan, const double* moments, std::size_t pairs, double* to) {
  multiply<P>(Moments<P, 2 * P>{moments, plan.childrenToParent}, pairs, to);
}

// Writes the locals of `pairs` pairs at one level, starting with pair number `first` of the series.
template <std::size_t P>
void descendLevel(const Series& series, std::size_t level, std::size_t first, std::size_t pairs,
                  const double* parents, const double* previousPairs, double* to) {
  const HistoryPlan& plan = series.plan;
  const double* transfer = plan.transfers + level * 4 * P * P;
  multiply<2 * P>(Locals<P>{parents, plan.parentToChildren, previousPairs, transfer}, pairs, to);

  // Pair 1 of each level is as far from the terminal as it is long. Between them, these pairs
  // cover the series, so the terminal columns enter there and descend with the rest.
  if (first > 1 || first + pairs <= 1) return;
  double* locals = to + (1 - first) * 2 * P;
  const double* terms = plan.terminalNodes + level * plan.terminalCount * 2 * P;
  for (std::size_t column = 0; column < plan.terminalCount; ++column) {
    const double coefficient = series.terminalCoefficient(column);
    for (std::size_t i = 0; i < 2 * P; ++i) locals[i] += coefficient * terms[column * 2 * P + i];
  }
}

// The levels whose boxes are whole chunks or longer. It is fed one chunk after another and keeps
// two pairs a level, so its size is logarithmic in the length.
template <std::size_t P>
class UpperTree {
 public:
  UpperTree(const Series& series, std::size_t lowest)
      : series_(series), lowest_(lowest), top_(levelsFor(series.length)) {}

  // Takes the moments of chunk number `chunk` and gives its locals.
  void advance(std::size_t chunk, const double* moments, double* locals) {
    for (std::size_t level = top_; level-- > lowest_;) {
      const std::size_t span = std::size_t{2} << (level - lowest_);
      if (chunk % span != 0) continue;
      Level& here = levels_[level];
      if (chunk == 0) {
        std::fill_n(here.locals, 2 * P, 0.0);
      } else {
        descendLevel<P>(series_, level, chunk / span, 1, localsAt(level + 1, chunk), here.moments,
                        here.locals);
      }
    }
    std::copy_n(localsAt(lowest_, chunk), P, locals);

    if (lowest_ >= top_) return;
    std::copy_n(moments, P, levels_[lowest_].moments + chunk % 2 * P);
    for (std::size_t level = lowest_, box = chunk; box % 2 == 1 && level + 1 < top_; ++level) {
      box /= 2;
      mergePairs<P>(series_.plan, levels_[level].moments, 1,
                    levels_[level + 1].moments + box % 2 * P);
    }
  }

 private:
  struct Level {
    double moments[2 * P];  // Of the pair being filled; complete when the next one starts.
    double locals[2 * P];
  };

  [[nodiscard]] const double* localsAt(std::size_t level, std::size_t chunk) const {
    static constexpr double kNoHistory[P]{};
    if (level >= top_) return kNoHistory;
    return levels_[level].locals + (chunk >> (level - lowest_)) % 2 * P;
  }

  const Series& series_;
  std::size_t lowest_;
  std::size_t top_;
  Level levels_[kMaxLevels];
};

}  // namespace
}  // namespace hpfracc
