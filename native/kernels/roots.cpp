#include "kernels/roots.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace hpfracc {

Complex blockRoot(std::size_t block) {
  // The two lowest bits turn by π/2 and π/4. Taking them out by symmetry keeps the angle below
  // π/4, where its rounding costs less than one unit in the last place.
  double fraction = 0;
  double bit = 0.125;
  for (std::size_t rest = block >> 2; rest != 0; rest >>= 1, bit /= 2) {
    fraction += static_cast<double>(rest & 1) * bit;
  }
  const bool mirrored = (block & 2) != 0;
  const double angle = std::numbers::pi * (mirrored ? 0.25 - fraction : fraction);
  Complex root{.re = std::cos(angle), .im = std::sin(angle)};
  if (mirrored) std::swap(root.re, root.im);
  return (block & 1) != 0 ? Complex{.re = -root.im, .im = root.re} : root;
}

const RootTable& firstRoots() {
  static const RootTable table = [] {
    RootTable roots{};
    for (std::size_t block = 0; block < RootTable::kSize; ++block) {
      const Complex root = blockRoot(block);
      roots.re[block] = root.re;
      roots.im[block] = root.im;
    }
    return roots;
  }();
  return table;
}

}  // namespace hpfracc
