#pragma once

// `normalQuad` of src/numerics/philox.ts in float32, a path in each lane. The compiler vectorises
// the loops on whole numbers.

#include "kernels/vector/simd.h"

namespace hpfracc {
namespace {

// Two rows of normal numbers from two rows of random words.
inline void boxMuller(const std::uint32_t* radial, const std::uint32_t* angular, double* to) {
  // The uniform number is 2^power·(1 + ratio)/(1 − ratio), with a small ratio.
  float powers[kPathBlock];
  float ratios[kPathBlock];
  float angles[kPathBlock];
  float signs[kPathBlock];
  for (std::size_t i = 0; i < kPathBlock; ++i) {
    const auto bits = std::bit_cast<std::int32_t>(
        static_cast<float>(static_cast<std::int32_t>((radial[i] >> 1) | 1)));
    const std::int32_t power =
        (bits - std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float> / 2)) >> 23;
    const auto rest = std::bit_cast<float>(bits - (power << 23));
    powers[i] = static_cast<float>(power - 31);
    ratios[i] = (rest - 1) / (rest + 1);
    angles[i] = static_cast<float>(static_cast<std::int32_t>(angular[i])) *
                (std::numbers::pi_v<float> * 0x1p-32F);
    signs[i] = static_cast<float>(1 - 2 * static_cast<std::int32_t>(angular[i] & 1));
  }
  const auto series = [](Vec x, std::initializer_list<float> fromHighest) {
    Vec sum = broadcast(*fromHighest.begin());
    HPFRACC_UNROLL
    for (std::size_t k = 1; k < fromHighest.size(); ++k)
      sum = mulAdd(sum, x, broadcast(fromHighest.begin()[k]));
    return sum;
  };
  float normals[2 * kPathBlock];
  for (std::size_t i = 0; i < kPathBlock; i += kLanes) {
    const Vec ratio = load(ratios + i);
    const Vec square =
        mulAdd(load(powers + i), broadcast(-2 * std::numbers::ln2_v<float>),
               ratio * series(ratio * ratio, {-4.F / 9, -4.F / 7, -4.F / 5, -4.F / 3, -4}));
    const Vec radius = squareRoot(square) * load(signs + i);
    const Vec x = load(angles + i);
    store(normals + i, radius * series(x * x, {1.F / 479001600, -1.F / 3628800, 1.F / 40320,
                                               -1.F / 720, 1.F / 24, -0.5F, 1}));
    store(normals + kPathBlock + i,
          radius * x *
              series(x * x, {-1.F / 39916800, 1.F / 362880, -1.F / 5040, 1.F / 120, -1.F / 6, 1}));
  }
  for (std::size_t i = 0; i < 2 * kPathBlock; ++i) to[i] = normals[i];
}

inline void normalQuads(const QuadRequest& request) {
  std::uint32_t words[4][kPathBlock];
  const auto low = [](std::uint64_t bits) { return static_cast<std::uint32_t>(bits); };
  for (std::size_t i = 0; i < kPathBlock; ++i) {
    words[0][i] = low(request.index);
    words[1][i] = low(request.component);
    words[2][i] = low(request.paths[i]);
    words[3][i] = low(request.paths[i] >> 32);
  }
  for (std::uint32_t round = 0; round < 10; ++round) {
    const std::uint32_t key0 = low(request.seed) + round * 0x9e3779b9U;
    const std::uint32_t key1 = low(request.seed >> 32) + round * 0xbb67ae85U;
    for (std::size_t i = 0; i < kPathBlock; ++i) {
      const std::uint32_t first = words[0][i];
      const std::uint32_t third = words[2][i];
      words[0][i] = low((std::uint64_t{third} * 0xcd9e8d57U) >> 32) ^ words[1][i] ^ key0;
      words[2][i] = low((std::uint64_t{first} * 0xd2511f53U) >> 32) ^ words[3][i] ^ key1;
      words[1][i] = third * 0xcd9e8d57U;
      words[3][i] = first * 0xd2511f53U;
    }
  }
  boxMuller(words[0], words[1], request.to);
  boxMuller(words[2], words[3], request.to + 2 * kPathBlock);
}

}  // namespace
}  // namespace hpfracc
