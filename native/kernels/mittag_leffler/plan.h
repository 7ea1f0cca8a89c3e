#pragma once

// Views of the packed forms that src/backends/mittag-leffler-plan.ts defines, field by field. Their
// constructors throw std::invalid_argument unless a kernel can trust every size.

#include <cstddef>
#include <span>

#include "kernels/complex.h"

namespace hpfracc::mittag_leffler {

inline constexpr std::size_t kNodeGroup = 8;

struct Rule {
  std::size_t count = 0;  // 0 if there is no rule.
  double mu = 0;
  double step = 0;
  double nearestPole = 0;
  double constant = 0;
  double noise = 0;
  bool subtracted = false;
  double power = 0;
  const double* nodes = nullptr;
};

// A sum over nodes, its derivative in z, and the sum of the squares of its terms.
struct RuleSum {
  Complex value;
  Complex derivative;
  double squares;
};

struct Plan {
  explicit Plan(std::span<const double> packed);

  double alpha;
  double beta;
  double gamma;
  double seriesUpTo;
  double asymptoticFrom;
  double sign;
  double logFactor;
  std::span<const double> exponential;
  std::span<const double> algebraic;
  std::span<const double> series;
  std::span<const double> wideSeries;
  Rule rule;
};

inline constexpr std::size_t kPanelTerms = 16;
inline constexpr std::size_t kOctaves = 64;
inline constexpr int kLowestExponent = -8;

struct Panels {
  // Of an empty array, there are none.
  explicit Panels(std::span<const double> packed);

  const double* octaves = nullptr;
  const double* coefficients = nullptr;
};

}  // namespace hpfracc::mittag_leffler
