#pragma once

// The history sum as a product modulo z^M − i, with M the plan's capacity. The first M terms of
// the linear convolution are its real parts and the rest its imaginary parts, so nothing wraps
// round: this is a real transform padded to 2M, without the pass that untangles one.

#include "kernels/vector/cyclic_sum.h"

namespace hpfracc {
namespace {

inline void transformWeights(const HistoryPlan& plan, double* spectrum, const Team& team) {
  if (isCyclic(plan)) {
    transformCyclicWeights(plan, reinterpret_cast<Real*>(spectrum), team);
    return;
  }
  const auto read = [&](std::size_t begin, std::size_t end, Real* to, Real* im) {
    // The weight at lag −d stands at z^(M−d), and divided by i.
    for (std::size_t k = begin; k < end; ++k) {
      const std::size_t lead = plan.capacity - k;
      to[k - begin] = k < plan.taps ? narrow<Real>(plan.weights[k]) : 0;
      im[k - begin] = lead <= plan.leads ? -narrow<Real>(plan.leadWeights[lead - 1]) : 0;
    }
  };
  Fft(reinterpret_cast<Real*>(spectrum), plan.capacity, nullptr, team).run(read);
}

inline bool fftSum(const Series& series, const double* spectrum, const Team& team) {
  if (isCyclic(series.plan))
    return cyclicSum(series, reinterpret_cast<const Real*>(spectrum), team);
  const Work scratch(2 * series.plan.capacity);
  std::atomic<bool> finite{true};
  const auto read = [&](std::size_t begin, std::size_t end, Real* to, Real* im) {
    std::fill_n(im, end - begin, Real{});
    loadSource(series, 0, begin, end, to);
  };
  const auto write = [&](std::size_t begin, std::size_t end, Real* from, Real*) {
    if (!writeResults(series, from, begin, end)) finite = false;
  };
  Fft(scratch.data(), series.plan.capacity, reinterpret_cast<const Real*>(spectrum), team)
      .run(read, write);
  return finite;
}

}  // namespace
}  // namespace hpfracc
