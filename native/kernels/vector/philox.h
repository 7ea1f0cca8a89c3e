#pragma once

// The random numbers of src/numerics/philox.ts, a path in each lane.

#include "kernels/vector/elementary.h"

namespace hpfracc {
namespace {

HPFRACC_INLINE Vec broadcastBits(std::uint64_t bits) {
  return broadcast(std::bit_cast<double>(bits));
}

HPFRACC_INLINE Vec toUniform(Vec high, Vec low) {
  const Vec bits = shiftDown<12>(shiftUp<32>(high)) | shiftDown<44>(shiftUp<32>(low));
  return (bits | broadcast(1)) - (1 - 0x1p-53);
}

// Replaces counters by random words. Each word lies in the lower half of a lane, and the upper half
// is ignored. Several registers go through the rounds together, since each round waits for the one
// before.
template <std::size_t Count>
HPFRACC_INLINE void philox(std::uint64_t seed, Vec (&words)[Count][4]) {
  HPFRACC_UNROLL
  for (std::uint64_t round = 0; round < 10; ++round) {
    const Vec key0 = broadcastBits(seed + round * 0x9e3779b9);
    const Vec key1 = broadcastBits((seed >> 32) + round * 0xbb67ae85);
    HPFRACC_UNROLL
    for (auto& c : words) {
      const Vec product0 = wordProduct(c[0], broadcastBits(0xd2511f53));
      const Vec product1 = wordProduct(c[2], broadcastBits(0xcd9e8d57));
      c[0] = shiftDown<32>(product1) ^ (c[1] ^ key0);
      c[2] = shiftDown<32>(product0) ^ (c[3] ^ key1);
      c[1] = product1;
      c[3] = product0;
    }
  }
}

// A counter's words are the index, the component and the halves of the path's number.
template <std::size_t Count>
HPFRACC_INLINE void writeCounters(const double* paths, std::size_t component, std::size_t index,
                                  Vec (&words)[Count][4]) {
  HPFRACC_UNROLL
  for (std::size_t i = 0; i < Count; ++i) {
    words[i][0] = broadcastBits(index);
    words[i][1] = broadcastBits(component);
    words[i][2] = load(paths + i * kLanes);
    words[i][3] = shiftDown<32>(words[i][2]);
  }
}

// Two numbers in (0, 1) for each counter, as the parts of a cell.
template <std::size_t Count>
HPFRACC_INLINE void uniformCells(std::uint64_t seed, Vec (&words)[Count][4], Cell (&to)[Count]) {
  philox(seed, words);
  HPFRACC_UNROLL
  for (std::size_t i = 0; i < Count; ++i)
    to[i] = {toUniform(words[i][0], words[i][1]), toUniform(words[i][2], words[i][3])};
}

// The normal numbers of steps 2·index and 2·index + 1, for `Count` registers of path numbers.
template <std::size_t Count>
HPFRACC_INLINE void normalPairs(std::uint64_t seed, const double* paths, std::size_t component,
                                std::size_t index, double* first, double* second) {
  Vec words[Count][4];
  Cell uniforms[Count];
  writeCounters(paths, component, index, words);
  uniformCells(seed, words, uniforms);
  HPFRACC_UNROLL
  for (std::size_t i = 0; i < Count; ++i) {
    const Vec radius = squareRoot(logarithm(uniforms[i].re) * -2);
    const Cell direction = rotation(uniforms[i].im * (2 * std::numbers::pi));
    store(first + i * kLanes, radius * direction.re);
    store(second + i * kLanes, radius * direction.im);
  }
}

// Four random words for each of the same paths, as 32 bits each: the first and the third to
// `first`, and the second and the fourth to `second`.
template <std::size_t Count>
HPFRACC_INLINE void wordQuads(std::uint64_t seed, const double* paths, std::size_t component,
                              std::size_t index, double* first, double* second) {
  Vec words[Count][4];
  writeCounters(paths, component, index, words);
  philox(seed, words);
  const Vec lower = broadcastBits(0xffffffff);
  HPFRACC_UNROLL
  for (std::size_t i = 0; i < Count; ++i) {
    store(first + i * kLanes, (words[i][0] & lower) | shiftUp<32>(words[i][2]));
    store(second + i * kLanes, (words[i][1] & lower) | shiftUp<32>(words[i][3]));
  }
}

}  // namespace
}  // namespace hpfracc
