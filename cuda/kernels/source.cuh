#pragma once

// The two ends of every history sum: samples to source values, and sums to results.

#include "cuda/kernels/thread.cuh"
#include "cuda/runtime/session.h"
#include "kernels/history_sum/series.h"

namespace hpfracc::gpu {

// The series of a piece, on the device.
template <class Real>
struct Piece {
  const HistoryPlan& plan;
  const Real* factors;  // The plan's, in the precision of the sum.
  std::size_t count;
  std::size_t length;
  std::size_t pitch;    // Of the source and the sums. The source is zero after `length`.
  const double* start;  // [count, headLength + terminalCount]

  [[nodiscard]] const Real* table(const double* values) const {
    return factors + (values - plan.weights);
  }
};

namespace {

__global__ void findStarts(const HistoryPlan plan, const double* __restrict__ samples,
                           std::size_t count, std::size_t length, bool backwards,
                           double* __restrict__ start) {
  const std::size_t series = threadNumber();
  if (series >= count) return;
  startOfSeries(plan, samples + series * length + (backwards ? length - 1 : 0), backwards ? -1 : 1,
                start + series * (plan.headLength + plan.terminalCount));
}

constexpr unsigned kSourceThreads = 256;
// The first threads of a block only supply the samples before its own.
constexpr unsigned kSourceTile = kSourceThreads - kMaxStart;

// x = ∇^m f + shift·∇^(m+1) f, by repeated subtraction in float64.
template <class Real>
__global__ void __launch_bounds__(kSourceThreads)
    differentiate(const HistoryPlan plan, const double* __restrict__ samples,
                  const double* __restrict__ start, unsigned length, unsigned pitch, bool backwards,
                  Real* __restrict__ source) {
  auto* tile = sharedMemory<double>();
  const unsigned tiles = (pitch + kSourceTile - 1) / kSourceTile;
  const std::size_t series = blockIdx.x / tiles;
  const unsigned n = blockIdx.x % tiles * kSourceTile + threadIdx.x -
                     unsigned{kMaxStart};  // Wraps round before 0.
  double value = n < length ? samples[series * length + (backwards ? length - 1 - n : n)] : 0;
  const std::size_t passes = plan.differences + (plan.shift == 0 ? 0 : 1);
  for (std::size_t pass = 0; pass < passes; ++pass) {
    tile[threadIdx.x] = value;
    __syncthreads();
    const double step = threadIdx.x > 0 ? value - tile[threadIdx.x - 1] : 0;
    value = pass < plan.differences ? step : value + plan.shift * step;
    __syncthreads();
  }
  if (threadIdx.x < kMaxStart || n >= pitch) return;
  if (n < plan.headLength) value = start[series * (plan.headLength + plan.terminalCount) + n];
  source[series * pitch + n] = n < length ? narrow<Real>(value) : 0;
}

// Adds the terminal columns to the sums, scales them, and notes any result that is not finite.
template <class Real>
__global__ void finishSums(const HistoryPlan plan, const Real* __restrict__ sums,
                           const double* __restrict__ start, std::size_t size, unsigned length,
                           unsigned pitch, double scale, bool backwards,
                           double* __restrict__ results, unsigned* faults) {
  if (threadNumber() >= size) return;
  const auto at = static_cast<unsigned>(threadNumber());  // A piece has at most 2^28 values.
  const std::size_t series = at / length;
  const unsigned n = backwards ? length - 1 - at % length : at % length;
  const double* coefficients =
      start + series * (plan.headLength + plan.terminalCount) + plan.headLength;
  double value = sums[series * pitch + n];
  for (std::size_t column = 0; column < plan.terminalCount && n < plan.terminalLength; ++column) {
    value += coefficients[column] * plan.terminals[column * plan.terminalLength + n];
  }
  value *= scale;
  results[at] = value;
  if (!std::isfinite(value)) atomicOr(faults, 1U);
}

}  // namespace
}  // namespace hpfracc::gpu
