#pragma once

// The kernels in this folder are compiled once for each instruction set. They include only each
// other: see runtime/target.h, which supplies the rest.

#include "kernels/vector/direct.h"
#include "kernels/vector/fft_sum.h"
#include "kernels/vector/multipole.h"
#include "kernels/vector/panels.h"
#include "kernels/vector/parabola.h"

namespace hpfracc {
namespace {

consteval KernelTable kernelTable(const char* name) noexcept {
  return {.name = name,
          .directSum = directSum,
          .multipoleSum = multipoleSum,
          .fftSum = fftSum,
          .transformWeights = transformWeights,
          .sumRule = sumRule,
          .evaluateContour = evaluateContour,
          .evaluatePanels = evaluatePanels};
}

}  // namespace
}  // namespace hpfracc
