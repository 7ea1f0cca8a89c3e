#pragma once

#include <cstddef>
#include <span>

#include "kernels/history_plan.h"
#include "kernels/kernel_table.h"
#include "runtime/team.h"

namespace hpfracc {

// A history sum along the middle axis of a row-major array of shape [any, length, stride].
struct HistoryJob {
  HistoryPlan plan;
  std::span<const double> input;
  std::span<double> output;
  std::size_t length;
  std::size_t stride;
  double scale;
  // FFT plans only: the transformed weights, to be computed first if `fillSpectrum` is set.
  std::span<double> spectrum;
  bool fillSpectrum;

  // Throws std::invalid_argument unless the sizes agree and nothing written overlaps anything read.
  void check() const;
};

// Runs a checked job and returns whether every result is finite. The results are the same, bit for
// bit, for every team. A cancelled job leaves its output unfinished.
bool historySum(const HistoryJob& job, const KernelTable& kernels, const Team& team);

}  // namespace hpfracc
