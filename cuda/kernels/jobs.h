#pragma once

// The jobs of native/kernels, on the GPU. Each must have been checked, and returns what it does
// there. A cancelled job leaves its output unfinished.

#include <cstdint>

#include "cuda/runtime/session.h"
#include "kernels/batch.h"
#include "kernels/ensemble/job.h"
#include "kernels/history_sum/plan.h"
#include "kernels/mittag_leffler/job.h"

namespace hpfracc::gpu {

struct SumJob {
  static SumJob read(auto& arguments) {
    return {.plan = HistoryPlan(arguments.doubles("plan")),
            .batch = Batch::read(arguments),
            .scale = arguments.number("scale"),
            .backwards = arguments.boolean("backwards"),
            .key = arguments.integer("key", 0, kMaxExactInteger)};
  }

  HistoryPlan plan;
  Batch batch;
  double scale;
  bool backwards;
  // Names the plan's tables on the device. No other plan in the process has it.
  std::uint64_t key;

  void check() const {
    require(batch.length >= plan.startSamples && batch.length <= plan.capacity &&
                plan.capacity <= kMaxLength,
            "length does not fit the plan");
    batch.check();
  }
};

bool historySum(const SumJob& job, Session& session);
bool hartley(const Batch& batch, Session& session);
bool mittagLeffler(const mittag_leffler::Job& job, Session& session);
bool ensemble(const EnsembleJob& job, Session& session);

}  // namespace hpfracc::gpu
