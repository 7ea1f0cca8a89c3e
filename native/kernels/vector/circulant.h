#pragma once

// A stationary Gaussian series by circulant embedding: the first half of the Hartley transform of
// 2M weighted normal numbers. Each pair of them is one complex value of an FFT of size M, which is
// untangled as in src/kernels/hartley/plan.ts.

#include "kernels/vector/fft.h"
#include "kernels/vector/random_series.h"

namespace hpfracc {
namespace {

// The tables that all series of a call share.
class CirculantSampler {
 public:
  CirculantSampler(std::span<const double> roots, double scale)
      : pairs_(roots.size() / 2),
        size_(std::max(pairs_, kLeastSize)),
        weights_(2 * size_),
        twiddles_(size_ + kCell),
        offsets_(pairs_ + 1),
        firstLeaf_(0, leafSize(size_)) {
    std::fill(weights_.data() + 2 * (pairs_ - pairs_ % kLanes), weights_.data() + 2 * size_, 0.0);
    for (std::size_t n = 0; n < pairs_; ++n) {
      weights_.data()[cellOffset(n)] = scale * roots[2 * n];
      weights_.data()[cellOffset(n) + kLanes] = scale * roots[2 * n + 1];
    }
    for (std::size_t k = 0; 2 * k <= pairs_; k += kLanes) {
      const Cell turn = rotation((load(kLaneNumbers.data()) + static_cast<double>(k)) *
                                 (std::numbers::pi / static_cast<double>(pairs_)));
      storeCell(twiddles_.data() + 2 * k, {turn.re - turn.im, turn.re + turn.im});
    }
    findOffsets();
  }

  [[nodiscard]] std::size_t workSize() const { return 2 * size_; }

  // Writes M + 1 values.
  void sample(const RandomSeries& random, double* work, double* to, const Team& team) const {
    const std::size_t drawn = std::max(pairs_, kLanes);
    for (std::size_t n = 0; n < drawn && !team.cancelled(); n += kStrip) {
      const std::size_t count = std::min(kStrip, drawn);
      random.normals(n, count, work + 2 * n);
      for (std::size_t at = 2 * n; at < 2 * (n + count); at += kLanes)
        store(work + at, load(work + at) * load(weights_.data() + at));
    }
    std::fill(work + 2 * drawn, work + 2 * size_, 0.0);
    transform(work, 0, size_, team);
    if (!team.cancelled()) untangle(work, to);
  }

 private:
  // A shorter transform is every so-manyth value of this one, with its input padded by zeros.
  static constexpr std::size_t kLeastSize = std::max(kLanes * kLanes, RandomSeries::kGrain);
  static constexpr std::size_t kStrip = 256;

  static std::size_t leafSize(std::size_t size) {
    return size <= kFftLeaf ? size : leafSize(size / 4);
  }

  // The FFT leaves Z[M − k] at the place whose bits mirror those of k, with each square of cells
  // transposed.
  void findOffsets() {
    for (std::size_t k = 0, place = 0; k < pairs_; ++k) {
      const std::size_t row = place % kLanes;
      const std::size_t lane = place / kLanes % kLanes;
      offsets_[pairs_ - k] =
          static_cast<std::uint32_t>(2 * (place - row - lane * kLanes) + row * kCell + lane);
      // Counting flips the lowest bits of k, and so the highest of the place.
      place ^= pairs_ - (pairs_ >> (static_cast<unsigned>(std::countr_one(k)) + 1U));
    }
    offsets_[0] = offsets_[pairs_];
  }

  // Replaces a block by its spectrum, times the ½ that untangling needs.
  void transform(double* data, std::size_t block, std::size_t size, const Team& team) const {
    if (size <= kFftLeaf) {
      if (block == 0) {
        firstLeaf_.transform(data, 0.5);
      } else {
        FftLeaf(block, size).transform(data, 0.5);
      }
      return;
    }
    if (team.cancelled()) return;
    const std::size_t quarter = size / 4;
    radix4<Direction::kForward>(data, 2 * quarter, 2 * quarter, blockRoot(block),
                                blockRoot(2 * block));
    for (std::size_t q = 0; q < 4; ++q)
      transform(data + 2 * q * quarter, 4 * block + q, quarter, team);
  }

  // H[k] and H[M − k] both come from Z[k] and Z[M − k].
  void untangle(const double* spectrum, double* to) const {
    for (std::size_t k = 0; 2 * k <= pairs_; ++k) {
      const double* z = spectrum + offsets_[k];
      const double* mirror = spectrum + offsets_[pairs_ - k];
      const double* twiddle = twiddles_.data() + cellOffset(k);
      const Complex even{.re = z[0] + mirror[0], .im = z[kLanes] - mirror[kLanes]};
      const Complex odd{.re = z[0] - mirror[0], .im = z[kLanes] + mirror[kLanes]};
      to[pairs_ - k] = (even.re + even.im) + (odd.re * twiddle[kLanes] - odd.im * twiddle[0]);
      to[k] = (even.re - even.im) + (odd.re * twiddle[0] + odd.im * twiddle[kLanes]);
    }
  }

  std::size_t pairs_;
  std::size_t size_;
  Scratch weights_;
  Scratch twiddles_;                    // Cells of cos θ − sin θ and cos θ + sin θ, for θ = πk/M.
  std::vector<std::uint32_t> offsets_;  // Of Z[0] … Z[M] in the spectrum.
  FftLeaf firstLeaf_;
};

}  // namespace
}  // namespace hpfracc
