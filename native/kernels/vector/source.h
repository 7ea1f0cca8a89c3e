#pragma once

// The two ends of every history sum: samples to source values, and sums to results.

#include "kernels/vector/simd.h"

namespace hpfracc {
namespace {

// loadSource may use this many values past the end of what it is asked for.
constexpr std::size_t kSourceMargin = kMaxStart;

// x = ∇^m f + shift·∇^(m+1) f, by repeated subtraction, which is exact for close neighbours.
inline void differentiate(const HistoryPlan& plan, const double* f, std::size_t count, double* x) {
  if (plan.differences == 0) {
    std::copy_n(f, count, x);
    return;
  }
  const double shift = plan.shift;
  const std::size_t reach = plan.differences + (shift == 0 ? 0 : 1);
  const double* first = f - reach;
  for (std::size_t i = 0; i < count + reach - 1; ++i) x[i] = first[i + 1] - first[i];
  for (std::size_t order = 2; order <= plan.differences; ++order) {
    for (std::size_t i = 0; i < count + reach - order; ++i) x[i] = x[i + 1] - x[i];
  }
  if (shift == 0) return;
  for (std::size_t i = 0; i < count; ++i) x[i] = x[i + 1] + shift * (x[i + 1] - x[i]);
}

// Writes the source from `before` values ahead of index `begin` up to index `end`, with zeros
// outside the series.
inline void loadSource(const Series& series, std::size_t before, std::size_t begin, std::size_t end,
                       double* x) {
  const std::size_t zeros = before > begin ? before - begin : 0;
  std::size_t index = begin + zeros - before;
  double* const last = x + before + (end - begin);
  x = std::fill_n(x, zeros, 0.0);
  const std::size_t known = std::min(end, series.length);
  for (; index < std::min(known, series.plan.headLength); ++index) *x++ = series.start[index];
  if (index < known) {
    differentiate(series.plan, series.samples + index, known - index, x);
    x += known - index;
  }
  std::fill(x, last, 0.0);
}

// A new result array is seldom in the cache. Asking early overlaps the wait with the sums.
inline void prefetchResults(const Series& series, std::size_t begin, std::size_t count) {
  const std::size_t end = std::min(series.length, begin + count);
  for (std::size_t n = begin; n < end; n += 8) prefetch(series.output + n);
}

// Adds the terminal columns to the sums for [begin, end), scales them and writes them out.
// Returns whether all are finite.
inline bool writeResults(const Series& series, double* sums, std::size_t begin, std::size_t end) {
  const HistoryPlan& plan = series.plan;
  end = std::min(end, series.length);
  if (begin >= end) return true;
  for (std::size_t column = 0; column < plan.terminalCount; ++column) {
    const double coefficient = series.terminalCoefficient(column);
    const double* terms = plan.terminals + column * plan.terminalLength;
    const std::size_t tabled = std::min(end, plan.terminalLength);
    for (std::size_t n = begin; n < tabled; ++n) sums[n - begin] += coefficient * terms[n];
  }

  // v − v is NaN unless v is finite, and then it has no bit set.
  double* to = series.output + begin;
  const std::size_t count = end - begin;
  const Vec scale = broadcast(series.scale);
  Vec faults = broadcast(0);
  std::size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    const Vec value = load(sums + i) * scale;
    faults = faults | (value - value);  // NOLINT(misc-redundant-expression)
    store(to + i, value);
  }
  bool finite = true;
  for (; i < count; ++i) {
    to[i] = sums[i] * series.scale;
    finite &= std::isfinite(to[i]);
  }
  double lanes[kLanes];
  store(lanes, faults);
  for (const double lane : lanes) finite &= lane == 0;
  return finite;
}

constexpr std::size_t divideUp(std::size_t count, std::size_t size) {
  return (count + size - 1) / size;
}

}  // namespace
}  // namespace hpfracc
