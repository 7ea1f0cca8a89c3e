#pragma once

// The sum on an uneven grid, as src/kernels/exponential-sum/plan.ts describes it. Lanes are modes.

#include "kernels/vector/simd.h"

namespace hpfracc {
namespace {

constexpr std::size_t kCellBlock = 32;
constexpr std::size_t kTaylorTerms = 7;

constexpr auto kInverseFactorials = [] {
  std::array<double, 12 + kTaylorTerms + 1> values{1};
  for (std::size_t n = 1; n < values.size(); ++n)
    values[n] = values[n - 1] / static_cast<double>(n);
  return values;
}();

// ψ_d(x) for d < Terms, for the modes in one register.
template <std::size_t Terms>
struct Responses {
  HPFRACC_INLINE void start(Vec rates, double fastest, double width) {
    std::size_t halvings = 0;
    for (; fastest * width > 0x1p-7 && halvings < 1024; ++halvings) width /= 2;
    const Vec x = rates * broadcast(width);
    HPFRACC_UNROLL
    for (std::size_t d = 0; d < Terms; ++d) {
      Vec sum{};
      HPFRACC_UNROLL
      for (std::size_t k = 0; k < kTaylorTerms; ++k)
        sum = negMulAdd(x, sum, broadcast(kInverseFactorials[d + kTaylorTerms - k]));
      psi[d] = x * sum;
    }
    for (; halvings > 0; --halvings) doubleRates();
  }

  HPFRACC_INLINE void doubleRates() {
    const Vec kept = broadcast(1) - psi[0];
    HPFRACC_UNROLL
    for (std::size_t fromTop = 1; fromTop <= Terms; ++fromTop) {
      const std::size_t d = Terms - fromTop;
      Vec sum = mulAdd(kept, psi[d], psi[d]);
      HPFRACC_UNROLL
      for (std::size_t i = 0; i < d; ++i)
        sum = mulAdd(psi[i], broadcast(kInverseFactorials[d - i]), sum);
      psi[d] = d == 0 ? sum : sum * broadcast(1 / static_cast<double>(1U << d));
    }
  }

  Vec psi[Terms];
};

// From this λh on, a mode forgets all but the last cell. On a line it is then g − g′/λ at the end.
constexpr double kForgetting = 48;

// Adds such modes, from `first` to `end` in steps of a group, for cells with one or two terms.
template <std::size_t Terms>
void addForgetful(const double* weights, const double* rates, double* states, std::size_t first,
                  std::size_t end, const double* widths, const double* c, std::size_t count,
                  Vec* sums) {
  const auto slope = [&](std::size_t n) { return Terms == 1 ? 0 : c[2 * n + 1] / widths[n]; };
  const auto value = [&](std::size_t n) { return Terms == 1 ? c[n] : c[2 * n] + c[2 * n + 1]; };
  Vec ofValue{};
  Vec ofSlope{};
  for (std::size_t mode = first; mode < end; mode += kModeGroup) {
    const Vec time = broadcast(1) / load(rates + mode);
    ofValue = ofValue + load(weights + mode);
    ofSlope = mulAdd(load(weights + mode), time, ofSlope);
    store(states + mode, negMulAdd(time, broadcast(slope(count - 1)), broadcast(value(count - 1))));
  }
  for (std::size_t n = 0; n < count; ++n) {
    sums[n] =
        negMulAdd(ofSlope, broadcast(slope(n)), mulAdd(ofValue, broadcast(value(n)), sums[n]));
  }
}

template <std::size_t Terms>
void sumModes(const ExponentialPlan& plan, const Cells& cells, const Team& team) {
  const std::size_t modes = plan.groups * kModeGroup;
  const Scratch scratch(2 * modes);
  double* states = scratch.data();
  double* rates = states + modes;
  for (std::size_t mode = cells.firstGroup * kModeGroup; mode < cells.endGroup * kModeGroup;
       ++mode) {
    rates[mode] = plan.rate(mode);
    states[mode] = rates[mode] * cells.impulse;
  }
  for (std::size_t begin = 0; begin < cells.widths.size() && !team.cancelled();
       begin += kCellBlock) {
    const std::size_t count = std::min(kCellBlock, cells.widths.size() - begin);
    const double* widths = &cells.widths[begin];
    const double narrowest = *std::min_element(widths, widths + count);
    Vec sums[kCellBlock]{};
    Responses<Terms> responses[kCellBlock];
    for (std::size_t lane = 0; lane < kModeGroup; lane += kLanes) {
      for (std::size_t group = cells.firstGroup; group < cells.endGroup; ++group) {
        const std::size_t mode = group * kModeGroup + lane;
        if (Terms <= 2 && rates[mode] * narrowest >= kForgetting) {
          addForgetful<Terms>(plan.weights, rates, states, mode, cells.endGroup * kModeGroup,
                              widths, cells.coefficients + begin * Terms, count, sums);
          break;
        }
        for (std::size_t n = 0; n < count && (group < 2 || group == cells.firstGroup); ++n) {
          responses[n].start(load(rates + mode), rates[mode + kLanes - 1], widths[n]);
        }
        const Vec weights = load(plan.weights + mode);
        Vec state = load(states + mode);
        for (std::size_t n = 0; n < count; ++n) {
          const double* c = cells.coefficients + (begin + n) * Terms;
          Responses<Terms> here = responses[n];
          Vec gain = here.psi[0] * broadcast(c[0]);
          HPFRACC_UNROLL
          for (std::size_t d = 1; d < Terms; ++d) gain = mulAdd(here.psi[d], broadcast(c[d]), gain);
          state = negMulAdd(here.psi[0], state, state) + gain;
          sums[n] = mulAdd(weights, state, sums[n]);
          here.doubleRates();
          here.doubleRates();
          here.doubleRates();
          responses[n] = here;
        }
        store(states + mode, state);
      }
    }
    for (std::size_t n = 0; n < count; ++n) cells.sums[begin + n] += total(sums[n]);
  }
}

inline void sumExponentials(const ExponentialPlan& plan, const Cells& cells, const Team& team) {
  const std::size_t terms = plan.terms;
  const auto few = terms == 1 ? sumModes<1> : terms == 2 ? sumModes<2> : sumModes<3>;
  (terms <= 3 ? few : terms == 6 ? sumModes<6> : sumModes<12>)(plan, cells, team);
}

}  // namespace
}  // namespace hpfracc
