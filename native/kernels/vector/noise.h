#pragma once

// Increments of noise: lanes are steps, so one long path is as fast as many, and threads take
// series. src/kernels/noise/series.ts has the formulas.

#include "kernels/vector/circulant.h"
#include "kernels/vector/random_series.h"

namespace hpfracc {
namespace {

// Random pairs that are drawn at a time, and stay in the first-level cache.
constexpr std::size_t kNoiseStrip = 256;

// One series of a job's output, which takes its increments in order.
class NoiseSeries {
 public:
  NoiseSeries(const NoiseJob& job, std::size_t index)
      : random{.seed = job.seed,
               .path = job.firstPath + index / job.noises,
               .component = index % job.noises},
        job_(job),
        at_(index / job.noises * job.length() * job.noises + random.component) {
    if (!job.summed) return;
    job.output[at_] = 0;
    at_ += job.noises;
  }

  void append(const double* increments, std::size_t count) {
    double* to = job_.output.data() + at_;
    const std::size_t stride = job_.noises;
    at_ += count * stride;
    if (job_.summed) {
      double sum = sum_;
      for (std::size_t n = 0; n < count; ++n) to[n * stride] = sum += increments[n];
      sum_ = sum;
    } else if (stride == 1) {
      std::copy_n(increments, count, to);
    } else {
      for (std::size_t n = 0; n < count; ++n) to[n * stride] = increments[n];
    }
  }

  RandomSeries random;

 private:
  const NoiseJob& job_;
  std::size_t at_;
  double sum_ = 0;
};

inline void drawOrnsteinUhlenbeck(const NoiseJob& job, NoiseSeries& series, const Team& team) {
  const double decay = job.parameters[0];
  const double scale = job.scale;
  alignas(64) double cells[2 * kNoiseStrip];
  alignas(64) double increments[2 * kNoiseStrip];
  double level = 0;
  for (std::size_t first = 0; first < job.steps && !team.cancelled(); first += 2 * kNoiseStrip) {
    const std::size_t count = std::min(2 * kNoiseStrip, job.steps - first);
    series.random.normals(first / 2, (count + 1) / 2, cells);
    for (std::size_t n = 0; n < count; n += 2) {
      increments[n] = scale * cells[cellOffset(n / 2)];
      increments[n + 1] = scale * cells[cellOffset(n / 2) + kLanes];
    }
    for (std::size_t n = 0; n < count && decay != 0; ++n) {
      increments[n] += decay * level;
      level += increments[n];
    }
    series.append(increments, count);
  }
}

inline void drawStable(const NoiseJob& job, NoiseSeries& series, const Team& team) {
  constexpr double kPi = std::numbers::pi;
  // Only rounding takes the base of the power outside this range, in which its ninth power is
  // finite.
  constexpr double kLargestBase = 1e33;
  const double a = job.parameters[0];
  const double skewness = job.parameters[1];
  const double shift = job.parameters[2];
  const double logScale = std::log(job.scale);
  alignas(64) double cells[2 * kNoiseStrip];
  alignas(64) double increments[kNoiseStrip];
  for (std::size_t first = 0; first < job.steps && !team.cancelled(); first += kNoiseStrip) {
    const std::size_t count = std::min(kNoiseStrip, job.steps - first);
    series.random.uniforms(first, count, cells);
    for (double* at = cells; at < cells + 2 * count; at += kCell)
      storeCell(at, {(load(at) - 0.5) * kPi, -logarithm(load(at + kLanes))});
    for (std::size_t n = 0; n < count; n += kLanes) {
      const auto [v, w] = loadCell(cells + 2 * n);
      const Cell turn = rotation(v);
      if (a == 1) {
        const Vec lean = v * skewness + kPi / 2;
        const Vec logRatio = logarithm(w * turn.re / lean * (kPi / 2)) - logScale;
        store(increments + n,
              (lean * turn.im / turn.re - logRatio * skewness) * (2 * job.scale / kPi));
      } else {
        const Vec base = rotation(v * (1 - a) - shift).re / (w * turn.re);
        store(cells + 2 * n, clamp(base, 1 / kLargestBase, kLargestBase));
        store(increments + n, rotation(v * a + shift).im * job.scale / turn.re);
      }
    }
    for (std::size_t n = 0; n < count && a != 1; n += kLanes) {
      const Vec power = exponential(logarithm(load(cells + 2 * n)) * (1 / a - 1));
      store(increments + n, load(increments + n) * power);
    }
    series.append(increments, count);
  }
}

inline bool runVector(const NoiseJob& job, const Team& team) {
  constexpr double kWorkPerValue = 150;
  // Short series are handed out in groups of about this many values.
  constexpr std::size_t kTaskSize = 8192;
  const std::size_t count = job.output.size() / job.length();
  const std::size_t group = (kTaskSize + job.steps - 1) / job.steps;
  const std::size_t groups = (count + group - 1) / group;
  const Team some = team.scaledTo(kWorkPerValue * static_cast<double>(job.output.size()));
  const auto eachSeries = [&](Tasks& tasks, FunctionRef<void(NoiseSeries&)> draw) {
    for (std::size_t task = 0; tasks.next(task);) {
      for (std::size_t i = task * group; i < std::min(count, (task + 1) * group); ++i) {
        NoiseSeries series(job, i);
        draw(series);
      }
    }
  };
  if (job.process != Process::kCirculant) {
    const auto draw = job.process == Process::kStable ? drawStable : drawOrnsteinUhlenbeck;
    some.share(groups, [&](Tasks& tasks) {
      eachSeries(tasks, [&](NoiseSeries& series) { draw(job, series, team); });
    });
    return true;
  }
  const CirculantSampler sampler(job.parameters, job.scale);
  some.share(groups, [&](Tasks& tasks) {
    const Scratch work(sampler.workSize());
    const Scratch increments(job.parameters.size() / 2 + 1);
    eachSeries(tasks, [&](NoiseSeries& series) {
      sampler.sample(series.random, work.data(), increments.data(), team);
      if (!team.cancelled()) series.append(increments.data(), job.steps);
    });
  });
  return true;
}

}  // namespace
}  // namespace hpfracc
