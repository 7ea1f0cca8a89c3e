#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace hpfracc {

inline constexpr std::size_t kMaxDirectSteps = 1024;
inline constexpr double kMaxDirectOrder = 10;

// The weights of the product rectangle and trapezoid rules for a short run with unit steps. They
// are differences of powers, which would cancel. So each comes from two moments of the kernel
// x^(α−1)/Γ(α) over a cell, as binomial series about the cell's middle m: with u = 1/(2m), the
// kernel is m^(α−1)·Σ C(α−1, j)·(u·s)^j / Γ(α) for s in [−1, 1].
class DirectWeights {
 public:
  DirectWeights(double order, std::size_t steps)
      : alpha(order), length_(steps + 1), values_(3 * length_) {
    const double first = 1 / std::tgamma(alpha + 1);
    // The terms of the mean, and of the mean of s/2 times the kernel, in powers of u².
    std::array<double, kTerms> mean{};
    std::array<double, kTerms> tilt{};
    double binomial = alpha * first;
    for (std::size_t j = 0; j < kTerms; ++j) {
      const auto even = static_cast<double>(2 * j);
      mean[j] = binomial / (even + 1);
      binomial *= (alpha - 1 - even) / (even + 1);
      tilt[j] = binomial / (2 * even + 6);
      binomial *= (alpha - 2 - even) / (even + 2);
    }

    double* cells = values_.data();
    double* hats = cells + length_;
    double* halves = hats + length_;
    cells[0] = first;
    hats[0] = first / (alpha + 1);
    halves[1] = alpha * hats[0];
    for (std::size_t k = 1; k < steps; ++k) {
      const double middle = static_cast<double>(k) + 0.5;
      const double u = 0.5 / middle;
      double even = 0;
      double odd = 0;
      for (std::size_t j = termsFor(k); j-- > 0;) {
        even = even * (u * u) + mean[j];
        odd = odd * (u * u) + tilt[j];
      }
      const double power = std::pow(middle, alpha) * (2 * u);
      cells[k] = power * even;
      hats[k] = halves[k] + power * (even / 2 - u * odd);
      halves[k + 1] = power * (even / 2 + u * odd);
    }
  }

  // By lag: of the cell that starts there, of a whole hat function, and of the half that ends
  // there.
  [[nodiscard]] const double* rectangle() const { return values_.data(); }
  [[nodiscard]] const double* hat() const { return rectangle() + length_; }
  [[nodiscard]] const double* halfHat() const { return hat() + length_; }

  double alpha;

 private:
  static constexpr std::size_t kTerms = 18;

  // Enough that u^(2·terms) is below float64's precision.
  static std::size_t termsFor(std::size_t cell) { return cell < 4 ? kTerms : cell < 24 ? 9 : 5; }

  std::size_t length_;
  std::vector<double> values_;
};

}  // namespace hpfracc
