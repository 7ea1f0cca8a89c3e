#pragma once

// src/kernels/product describes the job.

#include <cstddef>
#include <span>

#include "runtime/checks.h"

namespace hpfracc {

struct ProductJob {
  static constexpr const char* kName = "product";

  static ProductJob read(auto& arguments) {
    return {.left = arguments.doubles("left"),
            .right = arguments.doubles("right"),
            .bias = arguments.optionalDoubles("bias"),
            .result = arguments.doubles("result"),
            .rows = arguments.integer("rows", 1, kMaxLength),
            .depth = arguments.integer("depth", 1, kMaxLength),
            .leftTransposed = arguments.boolean("leftTransposed"),
            .rightTransposed = arguments.boolean("rightTransposed"),
            .accumulate = arguments.boolean("accumulate")};
  }

  std::span<const double> left;
  std::span<const double> right;
  std::span<const double> bias;
  std::span<double> result;
  std::size_t rows;
  std::size_t depth;
  bool leftTransposed;
  bool rightTransposed;
  bool accumulate;

  [[nodiscard]] std::size_t columns() const { return result.size() / rows; }

  void check() const {
    require(rows > 0 && depth > 0 && result.size() % rows == 0 && left.size() == rows * depth &&
                right.size() % depth == 0 && right.size() / depth == columns() &&
                (bias.empty() || bias.size() == columns()),
            "the matrices do not fit together");
    require(!overlap(result, left) && !overlap(result, right) && !overlap(result, bias),
            "arrays overlap");
  }
};

}  // namespace hpfracc
