#pragma once

#include <bit>
#include <cstddef>
#include <span>

#include "kernels/complex.h"
#include "kernels/plan_reader.h"

namespace hpfracc {

// A checked view of a packed plan. src/kernels/hartley/plan.ts defines the format and every field.
struct HartleyPlan {
  explicit HartleyPlan(std::span<const double> packed) {
    PlanReader reader(packed);
    length = reader.integer(packed.size(), "length");
    checkField(length > 0, "length");
    paired = length % 2 == 0;
    inputs = paired ? length / 2 : length;
    outputs = (length + 1) / 2;
    capacity = std::bit_ceil(inputs + outputs < 64 ? 64 : inputs + outputs - 1);
    chirps = reader.section(2 * inputs);
    twiddles = reader.section(paired ? 2 * (inputs + 1) : 0);
    reader.finish();
  }

  [[nodiscard]] Complex chirp(std::size_t n) const { return {chirps[2 * n], chirps[2 * n + 1]}; }

  std::size_t length;
  bool paired;
  std::size_t inputs;
  std::size_t outputs;
  std::size_t capacity;
  const double* chirps;
  const double* twiddles;
};

}  // namespace hpfracc
