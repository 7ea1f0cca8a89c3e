#pragma once

// src/kernels/noise/job.ts defines the processes and every field.

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/ensemble/job.h"
#include "runtime/checks.h"

namespace hpfracc {

enum class Process : std::uint8_t { kOrnsteinUhlenbeck, kStable, kCirculant };

struct NoiseJob {
  static constexpr const char* kName = "noise";

  static NoiseJob read(auto& arguments) {
    return {.process = static_cast<Process>(arguments.integer("process", 0, 2)),
            .parameters = arguments.doubles("parameters"),
            .scale = arguments.number("scale"),
            .seed = arguments.integer("seed", 0, kMaxExactInteger),
            .firstPath = arguments.integer("firstPath", 0, kMaxExactInteger),
            .steps = arguments.integer("steps", 1, std::size_t{1} << 26),
            .noises = arguments.integer("noises", 1, 1024),
            .summed = arguments.boolean("summed"),
            .output = arguments.doubles("output")};
  }

  Process process;
  // The decay; or the stability, the skewness and the shift; or the roots of the eigenvalues.
  std::span<const double> parameters;
  double scale;
  std::uint64_t seed;
  std::uint64_t firstPath;
  std::size_t steps;
  std::size_t noises;
  bool summed;
  std::span<double> output;

  // The values in one series of the output.
  [[nodiscard]] std::size_t length() const { return steps + (summed ? 1 : 0); }

  void check() const {
    const std::size_t count = process == Process::kCirculant ? 2 * std::bit_ceil(steps)
                              : process == Process::kStable  ? 3
                                                             : 1;
    require(parameters.size() == count, "the parameters do not fit the process");
    const std::size_t pathSize = length() * noises;
    require(pathSize > 0 && !output.empty() && output.size() % pathSize == 0,
            "the output does not fit the steps");
    require(!overlap(output, parameters), "arrays overlap");
  }
};

}  // namespace hpfracc
