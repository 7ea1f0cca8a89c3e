#pragma once

#include <cstddef>
#include <span>

#include "kernels/batch.h"
#include "runtime/checks.h"

namespace hpfracc {

// The transformed weights of a plan, which the caller keeps. They are computed first if `fill`.
struct Spectrum {
  static Spectrum read(auto& arguments) {
    return {.values = arguments.optionalDoubles("spectrum"),
            .fill = arguments.boolean("fillSpectrum")};
  }

  std::span<double> values;
  bool fill;

  void check(std::size_t size, const Batch& batch) const {
    require(values.size() == size && (size > 0 || !fill), "spectrum does not fit the plan");
    require(!overlap(batch.output, values) && !overlap(batch.input, values), "arrays overlap");
  }
};

}  // namespace hpfracc
