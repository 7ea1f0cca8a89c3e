#pragma once

// src/kernels/chebyshev describes the job.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/checks.h"

namespace hpfracc {

struct ChebyshevJob {
  static constexpr const char* kName = "chebyshev";

  static ChebyshevJob read(auto& arguments) {
    return {.starts = arguments.integers("starts"),
            .columns = arguments.integers("columns"),
            .values = arguments.doubles("values"),
            .coefficients = arguments.doubles("coefficients"),
            .scale = arguments.number("scale"),
            .shift = arguments.number("shift"),
            .input = arguments.doubles("input"),
            .output = arguments.doubles("output")};
  }

  std::span<const std::int32_t> starts;
  std::span<const std::int32_t> columns;
  std::span<const double> values;
  std::span<const double> coefficients;
  double scale;
  double shift;
  std::span<const double> input;
  std::span<double> output;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }

  void check() const {
    require(starts.size() > 1 && starts.front() == 0 && std::ranges::is_sorted(starts) &&
                static_cast<std::size_t>(starts.back()) == columns.size() &&
                values.size() == columns.size(),
            "the rows do not fit the entries");
    std::uint32_t largest = 0;
    for (const std::int32_t column : columns)
      largest = std::max(largest, static_cast<std::uint32_t>(column));
    require(largest < size(), "a column is out of range");
    require(!coefficients.empty() && input.size() % size() == 0 && output.size() == input.size(),
            "the arrays do not fit the matrix");
    require(!overlap(output, input) && !overlap(output, starts) && !overlap(output, columns),
            "arrays overlap");
  }
};

}  // namespace hpfracc
