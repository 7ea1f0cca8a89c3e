#pragma once

#include <cstddef>

#include "cuda/runtime/session.h"
#include "kernels/batch.h"
#include "kernels/history_sum/plan.h"

namespace hpfracc::gpu {

// From [matrices, rows, columns] to [matrices, columns, rows].
void transpose(Session& session, const double* from, double* to, std::size_t matrices,
               std::size_t rows, std::size_t columns);

// Brings the series of a batch to the device as packed rows, in pieces that fit its memory. `work`
// replaces `count` rows by their results, with `bytesEach` of its own memory for each.
void forEachPiece(Session& session, const Batch& batch, std::size_t bytesEach,
                  FunctionRef<void(double* rows, std::size_t count)> work);

// The plan with its tables in `copy`, which holds its packed form on the device.
HistoryPlan onDevice(HistoryPlan plan, const double* copy);

}  // namespace hpfracc::gpu
