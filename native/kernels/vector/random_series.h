#pragma once

// The random numbers of one path and component, with consecutive indices in the lanes.

#include "kernels/vector/philox.h"

namespace hpfracc {
namespace {

inline constexpr std::array<double, 8> kLaneNumbers{0, 1, 2, 3, 4, 5, 6, 7};

struct RandomSeries {
  static constexpr std::size_t kTogether = 4;
  // Pairs are drawn in multiples of this, so the cells must have room for as many.
  static constexpr std::size_t kGrain = kTogether * kLanes;

  // Writes the uniform pairs from the index `first` on, as cells.
  void uniforms(std::size_t first, std::size_t count, double* cells) const {
    const Vec indices = load(kLaneNumbers.data()) + (kRounder + static_cast<double>(first));
    for (std::size_t n = 0; n < count; n += kGrain) {
      Vec words[kTogether][4];
      HPFRACC_UNROLL
      for (std::size_t i = 0; i < kTogether; ++i) {
        words[i][0] = indices + static_cast<double>(static_cast<std::int64_t>(n + i * kLanes));
        words[i][1] = broadcastBits(component);
        words[i][2] = broadcastBits(path);
        words[i][3] = broadcastBits(path >> 32);
      }
      Cell pairs[kTogether];
      uniformCells(seed, words, pairs);
      HPFRACC_UNROLL
      for (std::size_t i = 0; i < kTogether; ++i) storeCell(cells + 2 * n + i * kCell, pairs[i]);
    }
  }

  // As `uniforms`, for normal pairs. Each function has a loop of its own: it is a long chain, and
  // the processor overlaps only short turns of a loop.
  void normals(std::size_t first, std::size_t count, double* cells) const {
    uniforms(first, count, cells);
    for (double* at = cells; at < cells + 2 * count; at += kCell)
      store(at, logarithm(load(at)) * -2);
    for (double* at = cells; at < cells + 2 * count; at += kCell)
      storeCell(at, polarInTurns(squareRoot(load(at)), load(at + kLanes)));
  }

  std::uint64_t seed;
  std::uint64_t path;
  std::size_t component;
};

// Where the real part of complex value n lies in a run of cells.
constexpr std::size_t cellOffset(std::size_t n) { return 2 * n - n % kLanes; }

}  // namespace
}  // namespace hpfracc
