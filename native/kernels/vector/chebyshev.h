#pragma once

// A Chebyshev series of a sparse matrix, by Clenshaw's recurrence. Lanes are columns of the input.

#include "kernels/vector/source.h"

namespace hpfracc {
namespace {

// to = coefficient·input + (scale·matrix + shift)·from − to
struct ClenshawStep {
  const ChebyshevJob& job;
  std::size_t width;
  double coefficient;
  double scale;
  double shift;
  const double* from;
  double* to;

  template <std::size_t Vectors>
  HPFRACC_INLINE void columns(std::size_t row, std::size_t column) const {
    Vec sums[Vectors]{};
    for (std::int32_t entry = job.starts[row]; entry < job.starts[row + 1]; ++entry) {
      const double* other = from + static_cast<std::size_t>(job.columns[entry]) * width + column;
      HPFRACC_UNROLL
      for (std::size_t v = 0; v < Vectors; ++v)
        sums[v] = mulAdd(broadcast(job.values[entry]), load(other + v * kLanes), sums[v]);
    }
    HPFRACC_UNROLL
    for (std::size_t v = 0; v < Vectors; ++v) {
      const std::size_t at = row * width + column + v * kLanes;
      const Vec own = mulAdd(broadcast(shift), load(from + at),
                             broadcast(coefficient) * load(&job.input[at]) - load(to + at));
      store(to + at, mulAdd(broadcast(scale), sums[v], own));
    }
  }

  void row(std::size_t index) const {
    std::size_t column = 0;
    for (; column + 2 * kLanes <= width; column += 2 * kLanes) columns<2>(index, column);
    for (; column + kLanes <= width; column += kLanes) columns<1>(index, column);
    for (; column < width; ++column) {
      double sum = 0;
      for (std::int32_t entry = job.starts[index]; entry < job.starts[index + 1]; ++entry)
        sum +=
            job.values[entry] * from[static_cast<std::size_t>(job.columns[entry]) * width + column];
      const std::size_t at = index * width + column;
      to[at] = coefficient * job.input[at] - to[at] + shift * from[at] + scale * sum;
    }
  }
};

inline bool runVector(const ChebyshevJob& job, const Team& team) {
  constexpr std::size_t kRows = 512;
  const std::size_t width = job.input.size() / job.size();
  const Scratch scratch(job.input.size() + 1);
  double* const terms[2]{job.output.data(), scratch.data()};
  const std::size_t last = job.coefficients.size() - 1;
  std::fill_n(terms[1 - last % 2], job.input.size(), 0.0);
  for (std::size_t i = 0; i < job.input.size(); ++i)
    terms[last % 2][i] = job.coefficients[last] * job.input[i];
  const Team scaled = team.scaledTo(8.0 * static_cast<double>(job.values.size() * (width + 4)));
  for (std::size_t k = last; k-- > 0 && !team.cancelled();) {
    const double factor = k == 0 ? 1 : 2;
    const ClenshawStep step{job,
                            width,
                            job.coefficients[k],
                            factor * job.scale,
                            factor * job.shift,
                            terms[1 - k % 2],
                            terms[k % 2]};
    scaled.share(divideUp(job.size(), kRows), [&](Tasks& tasks) {
      for (std::size_t task = 0; tasks.next(task);) {
        for (std::size_t row = task * kRows; row < std::min(job.size(), (task + 1) * kRows); ++row)
          step.row(row);
      }
    });
  }
  return true;
}

}  // namespace
}  // namespace hpfracc
