#pragma once

// src/kernels/map describes the job.

#include <span>

#include "kernels/bytecode.h"
#include "runtime/checks.h"

namespace hpfracc {

struct MapJob {
  static constexpr const char* kName = "map";

  static MapJob read(auto& arguments) {
    return {.program = Program(arguments.doubles("program")),
            .input = arguments.doubles("input"),
            .output = arguments.doubles("output")};
  }

  Program program;
  std::span<const double> input;
  std::span<double> output;

  void check() const {
    require(program.inputs == 1 && program.outputs.size() == 1 && input.size() == output.size(),
            "program does not fit the arrays");
    require(!overlap(output, input), "arrays overlap");
  }
};

}  // namespace hpfracc
