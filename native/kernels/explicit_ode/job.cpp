#include "kernels/explicit_ode/job.h"

#include <algorithm>
#include <cmath>

#include "kernels/explicit_ode/direct_weights.h"

namespace hpfracc {
namespace {

// As src/kernels/resume-sum/online-sum.ts, in memory that the caller owns: its input, output and
// tree.
struct OnlineSum {
  static constexpr std::size_t kWindow = 3 * kLeafSize;

  static std::size_t doubles(const HistoryPlan& weights) {
    return 2 * kWindow + weights.levels * 4 * weights.nodes;
  }

  // The sum up to term n, once that has been pushed.
  [[nodiscard]] double after(std::size_t n) const {
    return memory[kWindow + 2 * kLeafSize - 1 + (n + 1) % kLeafSize];
  }

  void push(std::size_t n, double x, const KernelTable& kernels) const {
    const std::size_t at = n % kLeafSize;
    memory[kLeafSize + at] = x;
    double* sums = memory + kWindow + 2 * kLeafSize + at;
    for (std::size_t lag = 0; at + lag + 1 < kLeafSize; ++lag) sums[lag] += plan->weights[lag] * x;
    if (at + 1 < kLeafSize) return;
    kernels.resumeSum(Series(*plan, memory, memory + kWindow, kWindow - 1, 1), kLeafSize,
                      n / kLeafSize, memory + 2 * kWindow);
    std::copy_n(memory + kLeafSize, kLeafSize, memory);
  }

  const HistoryPlan* plan;
  double* memory;
};

// The count of rows, and for each equation its peak, that peak's step, and f at the first and the
// last time.
std::size_t headLength(std::size_t equations) { return 1 + 4 * equations; }

// The two sums of each equation over the earlier steps, by the multipole method.
class PlannedHistory {
 public:
  PlannedHistory(const ExplicitOdePlan& plan, double* memory, const KernelTable& kernels)
      : plan_(plan), kernels_(kernels), stride_(plan.corrected ? 2 : 1) {
    for (const HistoryPlan& weights : plan.weights) {
      sums_.push_back({&weights, memory});
      memory += OnlineSum::doubles(weights);
    }
  }

  [[nodiscard]] double predicted(std::size_t i, std::size_t n) const {
    return sums_[stride_ * i].after(n - 1);
  }

  [[nodiscard]] double corrected(std::size_t i, std::size_t n, double first, double latest) const {
    const auto& equation = plan_.equations[i];
    return sums_[2 * i + 1].after(n - 1) + equation.first[n] * first + equation.latest * latest;
  }

  void push(std::size_t i, std::size_t n, double f) const {
    sums_[stride_ * i].push(n, f, kernels_);
    if (plan_.corrected) sums_[2 * i + 1].push(n, n == 0 ? 0 : f, kernels_);
  }

 private:
  const ExplicitOdePlan& plan_;
  const KernelTable& kernels_;
  std::size_t stride_;
  std::vector<OnlineSum> sums_;
};

// The same sums term by term. The memory holds f of each equation, the newest first.
class DirectHistory {
 public:
  DirectHistory(const ExplicitOdePlan& plan, double* memory, const KernelTable& /*kernels*/)
      : steps_(plan.steps), memory_(memory) {
    for (const auto& equation : plan.equations) {
      const auto known = std::ranges::find(tables_, equation.alpha, &DirectWeights::alpha);
      tableOf_.push_back(static_cast<std::size_t>(known - tables_.begin()));
      if (known == tables_.end()) tables_.emplace_back(equation.alpha, steps_);
    }
  }

  [[nodiscard]] double predicted(std::size_t i, std::size_t n) const {
    return dot(tables_[tableOf_[i]].rectangle(), slope(i, n - 1), n);
  }

  [[nodiscard]] double corrected(std::size_t i, std::size_t n, double first, double latest) const {
    const DirectWeights& weights = tables_[tableOf_[i]];
    return dot(weights.hat() + 1, slope(i, n - 1), n - 1) + weights.halfHat()[n] * first +
           weights.hat()[0] * latest;
  }

  void push(std::size_t i, std::size_t n, double f) const { *slope(i, n) = f; }

 private:
  [[nodiscard]] double* slope(std::size_t i, std::size_t n) const {
    return memory_ + i * (steps_ + 1) + steps_ - n;
  }

  // The newest term comes last, so that the others need not wait for the step before.
  static double dot(const double* weights, const double* slopes, std::size_t count) {
    if (count == 0) return 0;
    double a = 0, b = 0, c = 0, d = 0;
    for (; count > 4; count -= 4) {
      a += weights[count - 4] * slopes[count - 4];
      b += weights[count - 3] * slopes[count - 3];
      c += weights[count - 2] * slopes[count - 2];
      d += weights[count - 1] * slopes[count - 1];
    }
    double sum = (a + c) + (b + d);
    while (count-- > 0) sum += weights[count] * slopes[count];
    return sum;
  }

  std::size_t steps_;
  double* memory_;
  std::vector<DirectWeights> tables_;
  std::vector<std::size_t> tableOf_;
};

template <class History>
class Stepper {
 public:
  Stepper(const ExplicitOdeJob& job, const KernelTable& kernels)
      : job_(job),
        plan_(job.plan),
        count_(plan_.equations.size()),
        registers_(job.program.registers),
        f_(count_),
        predicted_(count_),
        history_(plan_, job.state.data() + headLength(count_), kernels) {
    std::ranges::copy(job.parameters, registers_.data() + 1 + count_);
    std::ranges::copy(job.program.constants, registers_.data() + job.program.inputs);
  }

  bool step(std::size_t n) {
    const double elapsed =
        (plan_.end - plan_.start) * (static_cast<double>(n) / static_cast<double>(plan_.steps));
    registers_[0] = n == plan_.steps ? plan_.end : plan_.start + elapsed;
    double* y = &registers_[1];
    double* firstSlopes = &job_.state[1 + 2 * count_];
    double* usedSlopes = firstSlopes + count_;
    for (std::size_t i = 0; i < count_; ++i) {
      y[i] =
          taylor(i, elapsed) + (n == 0 ? 0 : plan_.equations[i].scale * history_.predicted(i, n));
    }
    evaluate();
    if (n == 0) std::ranges::copy(f_, firstSlopes);
    if (n > 0 && plan_.corrected) {
      for (std::size_t i = 0; i < count_; ++i) {
        predicted_[i] = y[i];
        usedSlopes[i] = f_[i];
        y[i] = taylor(i, elapsed) +
               plan_.equations[i].scale * history_.corrected(i, n, firstSlopes[i], f_[i]);
      }
      evaluate();
    }
    bool finite = true;
    for (std::size_t i = 0; i < count_; ++i) {
      finite &= std::isfinite(y[i]) && std::isfinite(f_[i]);
      job_.values[n * count_ + i] = y[i];
      history_.push(i, n, f_[i]);
      if (n > 0) {
        const double used = plan_.corrected ? predicted_[i] : job_.values[(n - 1) * count_ + i];
        recordDefect(i, n, y[i] - used, usedSlopes[i] - f_[i]);
      }
      usedSlopes[i] = f_[i];
    }
    return finite;
  }

 private:
  void recordDefect(std::size_t i, std::size_t n, double gap, double fall) const {
    double& peak = job_.state[1 + i];
    const double excess = plan_.equations[i].gain * fall - plan_.stiffShare * gap;
    if (std::abs(gap) > peak && (gap > 0 ? excess > 0 : excess < 0)) {
      peak = std::abs(gap);
      job_.state[1 + count_ + i] = static_cast<double>(n);
    }
  }

  [[nodiscard]] double taylor(std::size_t equation, double t) const {
    const auto initial = plan_.equations[equation].initial;
    double sum = initial.back();
    for (std::size_t k = initial.size() - 1; k > 0; --k)
      sum = initial[k - 1] + sum * t / static_cast<double>(k);
    return sum;
  }

  void evaluate() {
    const Program& program = job_.program;
    std::size_t to = program.registers - program.code.size();
    for (const auto& [operation, a, b] : program.code)
      registers_[to++] = scalarOperation(operation, registers_[a], registers_[b]);
    for (std::size_t i = 0; i < count_; ++i) f_[i] = registers_[program.outputs[i]];
  }

  const ExplicitOdeJob& job_;
  const ExplicitOdePlan& plan_;
  std::size_t count_;
  std::vector<double> registers_;
  std::vector<double> f_;
  std::vector<double> predicted_;
  History history_;
};

template <class History>
bool takeSteps(const ExplicitOdeJob& job, const KernelTable& kernels, const Team& team) {
  Stepper<History> stepper(job, kernels);
  for (auto n = static_cast<std::size_t>(job.state[0]); n <= job.last && !team.cancelled(); ++n) {
    if (!stepper.step(n)) return false;
    job.state[0] = static_cast<double>(n + 1);
  }
  return true;
}

}  // namespace

ExplicitOdePlan::ExplicitOdePlan(std::span<const double> packed) {
  PlanReader reader(packed);
  steps = reader.integer(std::size_t{1} << 26, "step count");
  start = reader.number();
  end = reader.number();
  corrected = reader.integer(1, "scheme") == 1;
  stiffShare = reader.number();
  std::vector<std::span<const double>> tables(reader.integer(4096, "table count"));
  for (auto& table : tables) table = reader.table();
  equations.resize(reader.integer(1024, "equation count"));
  checkField(steps > 0 && (!tables.empty() || steps <= kMaxDirectSteps) && !equations.empty(),
             "size");
  const auto nextTable = [&] { return tables[reader.integer(tables.size() - 1, "table index")]; };
  for (Equation& equation : equations) {
    equation = {reader.table(), reader.number(), reader.number(), reader.number(), 0, {}};
    checkField(!equation.initial.empty() && equation.alpha > 0 && equation.alpha <= kMaxDirectOrder,
               "equation");
    if (tables.empty()) continue;
    equation.latest = reader.number();
    weights.emplace_back(nextTable());
    if (corrected) {
      weights.emplace_back(nextTable());
      equation.first = nextTable();
    }
    checkField(!corrected || equation.first.size() > steps, "equation");
  }
  for (const HistoryPlan& plan : weights)
    checkField(!plan.single && plan.levels >= 5 && plan.capacity >= steps + 2 * kLeafSize,
               "set of weights");
  reader.finish();
}

void ExplicitOdeJob::check() const {
  const std::size_t count = plan.equations.size();
  std::size_t stateLength =
      headLength(count) + (plan.weights.empty() ? count * (plan.steps + 1) : 0);
  for (const HistoryPlan& weights : plan.weights) stateLength += OnlineSum::doubles(weights);
  require(program.inputs == 1 + count + parameters.size() && program.outputs.size() == count,
          "program does not fit the plan");
  require(values.size() == (plan.steps + 1) * count && state.size() == stateLength &&
              last <= plan.steps && isIntegerIn(state[0], 0, plan.steps + 1),
          "the arrays do not fit the plan");
  require(!overlap(values, state), "arrays overlap");
}

bool explicitOde(const ExplicitOdeJob& job, const KernelTable& kernels, const Team& team) {
  return job.plan.weights.empty() ? takeSteps<DirectHistory>(job, kernels, team)
                                  : takeSteps<PlannedHistory>(job, kernels, team);
}

}  // namespace hpfracc
