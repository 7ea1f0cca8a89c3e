#pragma once

// `normalQuad` of src/numerics/philox.ts in float32, a path in each lane. The compiler vectorises
// the loops on whole numbers.

#include "kernels/vector/simd.h"

namespace hpfracc {
namespace {

// The first row holds two words for the radii of each path, and the second two for its angles.
inline void normalQuads(double* rows) {
  constexpr std::size_t kPairs = 2 * kPathBlock;
  std::uint32_t radial[kPairs];
  std::uint32_t angular[kPairs];
  std::memcpy(radial, rows, sizeof radial);
  std::memcpy(angular, rows + kPathBlock, sizeof angular);
  // The uniform number is 2^power·(1 + ratio)/(1 − ratio), with a small ratio.
  float powers[kPairs];
  float ratios[kPairs];
  float angles[kPairs];
  float signs[kPairs];
  for (std::size_t i = 0; i < kPairs; ++i) {
    const auto bits = std::bit_cast<std::uint32_t>(
        static_cast<float>(static_cast<std::int32_t>((radial[i] >> 1U) | 1U)));
    const std::uint32_t power =
        (bits - std::bit_cast<std::uint32_t>(std::numbers::sqrt2_v<float> / 2)) >> 23U;
    const auto rest = std::bit_cast<float>(bits - (power << 23U));
    powers[i] = static_cast<float>(static_cast<std::int32_t>(power) - 31);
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
  float normals[2 * kPairs];
  for (std::size_t i = 0; i < kPairs; i += kLanes) {
    const Vec ratio = load(ratios + i);
    const Vec square =
        mulAdd(load(powers + i), broadcast(-2 * std::numbers::ln2_v<float>),
               ratio * series(ratio * ratio, {-4.F / 9, -4.F / 7, -4.F / 5, -4.F / 3, -4}));
    const Vec radius = squareRoot(square) * load(signs + i);
    const Vec x = load(angles + i);
    store(normals + i, radius * series(x * x, {1.F / 479001600.F, -1.F / 3628800, 1.F / 40320,
                                               -1.F / 720, 1.F / 24, -0.5F, 1}));
    store(normals + kPairs + i, radius * x *
                                    series(x * x, {-1.F / 39916800.F, 1.F / 362880, -1.F / 5040,
                                                   1.F / 120, -1.F / 6, 1}));
  }
  for (std::size_t path = 0; path < kPathBlock; ++path) {
    rows[path] = normals[2 * path];
    rows[kPathBlock + path] = normals[kPairs + 2 * path];
    rows[2 * kPathBlock + path] = normals[2 * path + 1];
    rows[3 * kPathBlock + path] = normals[kPairs + 2 * path + 1];
  }
}

}  // namespace
}  // namespace hpfracc
