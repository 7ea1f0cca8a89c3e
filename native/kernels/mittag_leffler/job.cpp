#include "kernels/mittag_leffler/job.h"

#include <atomic>
#include <cstddef>

#include "kernels/mittag_leffler/point.h"
#include "runtime/checks.h"

namespace hpfracc::mittag_leffler {
namespace {

// As in src/backends/js/mittag-leffler/kernel.ts.
constexpr double kGood = 0x1p-50;
constexpr double kFair = 0x1p-45;
constexpr double kAcceptable = 0x1p-43;
constexpr double kWideSeriesUpTo = 80;
constexpr double kContourUpTo = 500;

Complex evaluate(const Plan& plan, Complex z, SumRule sumRule) {
  Estimate best;
  if (!std::isfinite(z.re) || !std::isfinite(z.im)) return best.value;
  if (z.re == 0 && z.im == 0) return {plan.series.empty() ? kNaN : plan.series[0], 0};
  const auto consider = [&best](const Estimate& other) {
    if (other.error < best.error) best = other;
  };
  const Point point(z, plan.alpha);
  if (point.t <= plan.seriesUpTo) consider(bySeries(plan, point));
  if (best.error > kGood && point.t >= plan.asymptoticFrom) consider(byAsymptotics(plan, point));
  if (best.error > kGood && point.t <= kContourUpTo && plan.rule.count > 0) {
    consider(byContour(plan, point, sumRule));
  }
  if (best.error > kFair && point.t <= kWideSeriesUpTo) consider(byWideSeries(plan, point));
  if (best.error > kAcceptable) return Estimate{}.value;
  return {best.value.re, z.im == 0 ? 0 : best.value.im};
}

bool evaluateRange(const Job& job, const KernelTable& kernels, std::size_t begin, std::size_t end) {
  const bool panels = job.panels.octaves != nullptr;
  if (panels &&
      kernels.evaluatePanels(job.panels, &job.re[begin], end - begin, &job.resultRe[begin]))
    return true;
  bool resolved = true;
  for (std::size_t i = begin; i < end; ++i) {
    if (panels && !std::isnan(job.resultRe[i])) continue;
    const Complex value =
        evaluate(job.plan, {job.re[i], job.im.empty() ? 0 : job.im[i]}, kernels.sumRule);
    job.resultRe[i] = value.re;
    if (!job.im.empty()) job.resultIm[i] = value.im;
    resolved &= !std::isnan(value.re);
  }
  return resolved;
}

}  // namespace

void Job::check() const {
  require(resultRe.size() == re.size() && resultIm.size() == im.size() &&
              (im.empty() || im.size() == re.size()),
          "the arrays differ in length");
  require(im.empty() || panels.octaves == nullptr, "panels are for real z");
  require(!overlap(resultRe, re) && !overlap(resultRe, im) && !overlap(resultIm, re) &&
              !overlap(resultIm, im) && !overlap(resultRe, resultIm),
          "arrays overlap");
}

bool run(const Job& job, const KernelTable& kernels, const Team& team) {
  const bool panels = job.panels.octaves != nullptr;
  const std::size_t block = panels ? 2048 : 128;
  const std::size_t count = job.re.size();
  const double multiplyAdds = (panels ? 100 : 3000) * static_cast<double>(count);
  std::atomic<bool> resolved{true};
  team.scaledTo(multiplyAdds).share((count + block - 1) / block, [&](Tasks& tasks) {
    for (std::size_t task = 0; tasks.next(task);) {
      if (!evaluateRange(job, kernels, task * block, std::min(count, (task + 1) * block)))
        resolved = false;
    }
  });
  return resolved;
}

}  // namespace hpfracc::mittag_leffler
