#pragma once

// The multipole sum of a stream: its tree advances a leaf at a time, in a state that the caller
// keeps.

#include "kernels/vector/multipole.h"

namespace hpfracc {
namespace {

template <std::size_t P>
bool resumeTree(const Series& series, std::size_t begin, std::uint64_t leaf, double* state) {
  constexpr std::size_t kLeaves = 16;
  const HistoryPlan& plan = series.plan;
  OnlineTree<P> tree(series, 0, plan.levels, state);
  alignas(64) double weights[3 * kLeafSize]{};
  std::copy_n(plan.weights, 2 * kLeafSize, weights + kLeafSize);
  alignas(64) double source[(kLeaves + 1) * kLeafSize + kSourceMargin];
  alignas(64) double moments[kLeaves * P];
  alignas(64) double locals[kLeaves * P];
  alignas(64) double sums[kLeaves * kLeafSize];

  bool finite = true;
  for (; begin < series.length; begin += kLeaves * kLeafSize) {
    const std::size_t count = std::min(kLeaves, divideUp(series.length - begin, kLeafSize));
    const std::size_t complete = std::min(kLeaves, (series.length - begin) / kLeafSize);
    loadSource(series, kLeafSize, begin, begin + count * kLeafSize, source);
    multiply<P>(Moments<P, kLeafSize>{source + kLeafSize, plan.leafToNodes}, complete, moments);
    for (std::size_t i = 0; i < count; ++i) {
      std::copy_n(tree.locals(leaf), P, locals + i * P);
      if (i < complete) tree.advance(leaf++, moments + i * P);
    }
    const LeafSums<P> product{.locals = locals,
                              .nodesToLeaf = plan.nodesToLeaf,
                              .previousLeaves = source,
                              .weights = weights + kLeafSize,
                              .laterSamples = sums,
                              .laterResults = sums};
    multiply<kLeafSize>(product, count, sums);
    finite &= writeResults(series, sums, begin, begin + count * kLeafSize);
  }
  return finite;
}

inline bool resumeSum(const Series& series, std::size_t begin, std::uint64_t leaf, double* state) {
  const std::size_t nodes = series.plan.nodes;
  return (nodes == 12   ? resumeTree<12>
          : nodes == 16 ? resumeTree<16>
                        : resumeTree<24>)(series, begin, leaf, state);
}

}  // namespace
}  // namespace hpfracc
