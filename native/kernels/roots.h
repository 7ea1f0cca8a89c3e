#pragma once

#include <array>
#include <cstddef>

#include "kernels/complex.h"

namespace hpfracc {

// The FFT factors z^m − r(b)² into z^(m/2) − r(b), block 2b, and z^(m/2) + r(b), block 2b + 1.
// So r(b) = exp(iπφ), where φ is b with its bits mirrored about the binary point, and
// r(a + b) = r(a)·r(b) whenever a and b share no bit.
Complex blockRoot(std::size_t block);

struct RootTable {
  static constexpr std::size_t kSize = 512;
  std::array<double, kSize> re;
  std::array<double, kSize> im;
};

// r(0) … r(511).
const RootTable& firstRoots();

}  // namespace hpfracc
