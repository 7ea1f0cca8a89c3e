#pragma once

// The multipole sum of a stream: its tree advances a leaf at a time, in a state that the caller
// keeps.

#include "kernels/vector/multipole.h"

namespace hpfracc {
namespace {

constexpr std::size_t kRunLevels = 5;
constexpr std::size_t kLeaves = std::size_t{1} << kRunLevels;

// What OnlineTree does for all but the last of an aligned run of leaves, with the same arithmetic,
// but a level at a time. The boxes of level l lie in a row that starts at box 2·(kLeaves − (kLeaves
// >> l)).
template <std::size_t P>
void advanceRun(const Series& series, std::uint64_t leaf, double* state, double* moments,
                double* locals) {
  const auto row = [](std::size_t level) { return 2 * P * (kLeaves - (kLeaves >> level)); };
  for (std::size_t level = 0; level + 1 < kRunLevels; ++level) {
    mergePairs<P>(series, moments + row(level), kLeaves >> (level + 1), moments + row(level + 1));
  }
  for (std::size_t level = kRunLevels; level-- > 0;) {
    double* pair = state + level * 4 * P;
    std::copy_n(pair + 2 * P, 2 * P, locals + row(level));
    descendLevel<P>(series, level, (leaf >> (level + 1)) + 1, (kLeaves >> (level + 1)) - 1,
                    locals + row(level + 1) + P, moments + row(level), locals + row(level) + 2 * P);
    std::copy_n(moments + row(level + 1) - 2 * P, 2 * P, pair);
  }
}

template <std::size_t P>
bool resumeTree(const Series& series, std::size_t begin, std::uint64_t leaf, double* state) {
  const HistoryPlan& plan = series.plan;
  OnlineTree<P> tree(series, 0, plan.levels, state);
  const NearWeights weights(series);
  alignas(64) double source[(kLeaves + 1) * kLeafSize + kSourceMargin];
  alignas(64) double moments[2 * kLeaves * P];
  alignas(64) double locals[2 * kLeaves * P];
  alignas(64) double sums[kLeaves * kLeafSize];

  bool finite = true;
  while (begin < series.length) {
    const std::size_t count =
        std::min<std::size_t>(kLeaves - leaf % kLeaves, divideUp(series.length - begin, kLeafSize));
    const std::size_t complete = std::min(count, (series.length - begin) / kLeafSize);
    loadSource(series, kLeafSize, begin, begin + count * kLeafSize, source);
    multiply<P>(Moments<P, kLeafSize>{source + kLeafSize, plan.leafToNodes}, complete, moments);
    if (complete == kLeaves) {
      advanceRun<P>(series, leaf, state, moments, locals);
      tree.advance(leaf + kLeaves - 1, moments + (kLeaves - 1) * P);
    } else {
      for (std::size_t i = 0; i < count; ++i) {
        std::copy_n(tree.locals(leaf + i), P, locals + i * P);
        if (i < complete) tree.advance(leaf + i, moments + i * P);
      }
    }
    const LeafSums<P> product{.locals = locals,
                              .nodesToLeaf = plan.nodesToLeaf,
                              .previousLeaves = source,
                              .weights = weights.lagZero(),
                              .laterSamples = sums,
                              .laterResults = sums};
    multiply<kLeafSize>(product, count, sums);
    finite &= writeResults(series, sums, begin, begin + count * kLeafSize);
    begin += count * kLeafSize;
    leaf += count;
  }
  return finite;
}

// NOLINTNEXTLINE(misc-const-correctness): the state is written through the chosen template.
inline bool resumeSum(const Series& series, std::size_t begin, std::uint64_t leaf, double* state) {
  const std::size_t nodes = series.plan.nodes;
  return (nodes == 12   ? resumeTree<12>
          : nodes == 16 ? resumeTree<16>
                        : resumeTree<24>)(series, begin, leaf, state);
}

}  // namespace
}  // namespace hpfracc
