#pragma once

// The random numbers of src/numerics/philox.ts.

#include <cuda_runtime.h>

#include <cmath>
#include <cstdint>

#include "kernels/complex.h"

namespace hpfracc::gpu {

// The standard normal numbers of steps 2·index and 2·index + 1.
__device__ inline Complex normalPair(std::uint64_t seed, std::uint64_t path,
                                     std::uint32_t component, std::uint32_t index) {
  const auto low = [](std::uint64_t bits) { return static_cast<std::uint32_t>(bits); };
  std::uint32_t words[4]{index, component, low(path), low(path >> 32)};
#pragma unroll
  for (std::uint32_t round = 0; round < 10; ++round) {
    const std::uint64_t first = std::uint64_t{words[0]} * 0xd2511f53U;
    const std::uint64_t second = std::uint64_t{words[2]} * 0xcd9e8d57U;
    words[0] = low(second >> 32) ^ words[1] ^ (low(seed) + round * 0x9e3779b9U);
    words[2] = low(first >> 32) ^ words[3] ^ (low(seed >> 32) + round * 0xbb67ae85U);
    words[1] = low(second);
    words[3] = low(first);
  }
  const auto uniform = [](std::uint64_t upper, std::uint32_t lower) {
    return (static_cast<double>((upper << 20) | (lower >> 12)) + 0.5) * 0x1p-52;
  };
  Complex direction;
  sincospi(2 * uniform(words[2], words[3]), &direction.im, &direction.re);
  return direction * std::sqrt(-2 * std::log(uniform(words[0], words[1])));
}

}  // namespace hpfracc::gpu
