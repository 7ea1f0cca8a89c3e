#pragma once

// The time, and the right-hand side at the nodes of a step: see src/kernels/collocation/clock.ts.

#include "kernels/vector/collocation/model.h"

namespace hpfracc {
namespace {
namespace radau {

inline double after(double t) { return std::nextafter(t, std::numeric_limits<double>::infinity()); }
inline double before(double t) {
  return std::nextafter(t, -std::numeric_limits<double>::infinity());
}

class Clock {
  // These come first for their alignment.
  Nodal later_{};
  Nodal shares_{};

 public:
  Clock(const CollocationJob& job, const collocation::Run& run, Model& model)
      : job_(job), run_(run), model_(model) {}

  void startSegment(std::size_t index) {
    base = run_.borders[index];
    end = run_.borders[index + 1];
    length = end - base;
    since = low = 0;
    earliest_ = after(base);
    latest_ = before(run_.borders[index + 1]);
  }

  void advance(double h) {
    const double sum = since + h;
    const double ofH = sum - since;
    low += (since - (sum - ofH)) + (h - ofH);
    since = sum + low;
    low -= since - sum;
  }

  [[nodiscard]] double now() const { return base + since; }
  [[nodiscard]] double until(double t) const { return ((t - base) - since) - low; }
  [[nodiscard]] double left() const { return (length - since) - low; }
  [[nodiscard]] double spacing() const { return kEpsilon * std::abs(now()); }

  [[nodiscard]] bool interpolates() const { return interpolates_; }

  void placeNodes(double h) {
    const Nodal offsets = uniform(low) + nodalAt(job_.tables.nodes) * h;
    rounded = uniform(base) + (uniform(since) + offsets);
    interpolates_ =
        job_.readsTime && spacing() > std::max(0.03 * run_.tolerance, 16 * kEpsilon) * h;
    for (std::size_t i = 0; i < kWidth; ++i)
      times[i] = std::min(std::max(rounded[i], earliest_), latest_);
    for (std::size_t i = 0; i < kWidth && interpolates_; ++i) {
      if (until(times[i]) + low > offsets[i] || times[i] == latest_)
        times[i] = std::max(before(times[i]), earliest_);
      later_[i] = after(times[i]);
      shares_[i] = (offsets[i] - low - until(times[i])) / (later_[i] - times[i]);
    }
  }

  void evaluate(const Nodals& y, Nodals& f) {
    model_.evaluate(collocation::kRhs, times, y, job_.tables.count, f);
    if (!interpolates_) return;
    other_.resize(f.size());
    model_.evaluate(collocation::kRhs, later_, y, job_.tables.count, other_);
    for (std::size_t i = 0; i < f.size(); ++i) f[i] = f[i] + (other_[i] - f[i]) * shares_;
  }

  // Of the nodes: the nearest float64, and one near that which lies inside the segment.
  Nodal rounded{};
  Nodal times{};
  double base = 0;
  double end = 0;
  double length = 0;
  double since = 0;
  double low = 0;

 private:
  const CollocationJob& job_;
  const collocation::Run& run_;
  Model& model_;
  double earliest_ = 0;
  Nodals other_;
  double latest_ = 0;
  bool interpolates_ = false;
};

}  // namespace radau
}  // namespace
}  // namespace hpfracc
