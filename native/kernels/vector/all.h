#pragma once

// The kernels in this folder are compiled once for each instruction set. They include only each
// other: see runtime/target.h, which supplies the rest.

#include "kernels/vector/columns.h"
#include "kernels/vector/direct.h"
#include "kernels/vector/ensemble.h"
#include "kernels/vector/exponentials.h"
#include "kernels/vector/fft_sum.h"
#include "kernels/vector/hartley.h"
#include "kernels/vector/multipole.h"
#include "kernels/vector/panels.h"
#include "kernels/vector/parabola.h"
#include "kernels/vector/stream.h"

namespace hpfracc {
namespace {

consteval KernelTable kernelTable(const char* name) noexcept {
  return {.name = name,
          .directSum = directSum,
          .multipoleSum = multipoleSum,
          .fftSum = fftSum,
          .transformWeights = transformWeights,
          .resumeSum = resumeSum,
          .ensemble = stepEnsemble,
          .exponentialSum = sumExponentials,
          .hartley = hartley,
          .transformChirp = transformChirp,
          .gatherColumns = gatherColumns,
          .scatterColumns = scatterColumns,
          .sumRule = sumRule,
          .evaluateContour = evaluateContour,
          .evaluatePanels = evaluatePanels};
}

}  // namespace
}  // namespace hpfracc
