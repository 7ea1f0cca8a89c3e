#pragma once

#include "kernels/vector/interpreter.h"
#include "kernels/vector/source.h"

namespace hpfracc {
namespace {

inline bool runVector(const MapJob& job, const Team& team) {
  constexpr std::size_t kTaskValues = 128 * kPathBlock;
  const Program& program = job.program;
  const std::size_t size = job.input.size();
  team.scaledTo(80.0 * static_cast<double>(size))
      .share(divideUp(size, kTaskValues), [&](Tasks& tasks) {
        const Scratch scratch(program.registers * kPathBlock);
        double* registers = scratch.data();
        std::fill_n(registers, kPathBlock, 1.0);
        for (std::size_t i = 0; i < program.constants.size(); ++i)
          std::fill_n(registers + (1 + i) * kPathBlock, kPathBlock, program.constants[i]);
        for (std::size_t task = 0; tasks.next(task);) {
          for (std::size_t at = task * kTaskValues; at < std::min(size, (task + 1) * kTaskValues);
               at += kPathBlock) {
            const std::size_t count = std::min(kPathBlock, size - at);
            std::copy_n(&job.input[at], count, registers);
            runProgram(program, registers);
            std::copy_n(registers + program.outputs[0] * kPathBlock, count, &job.output[at]);
          }
        }
      });
  return true;
}

}  // namespace
}  // namespace hpfracc
