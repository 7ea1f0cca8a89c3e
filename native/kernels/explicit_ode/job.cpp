#include "kernels/explicit_ode/job.h"

#include <algorithm>
#include <cmath>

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

class Stepper {
 public:
  Stepper(const ExplicitOdeJob& job, const KernelTable& kernels)
      : job_(job),
        plan_(job.plan),
        kernels_(kernels),
        count_(plan_.equations.size()),
        registers_(job.program.registers),
        f_(count_) {
    std::ranges::copy(job.parameters, registers_.data() + 1 + count_);
    std::ranges::copy(job.program.constants, registers_.data() + job.program.inputs);
    double* memory = job.state.data() + 1 + count_;
    for (const HistoryPlan& weights : plan_.weights) {
      sums_.push_back({&weights, memory});
      memory += OnlineSum::doubles(weights);
    }
  }

  bool step(std::size_t n) {
    const double elapsed =
        (plan_.end - plan_.start) * (static_cast<double>(n) / static_cast<double>(plan_.steps));
    registers_[0] = n == plan_.steps ? plan_.end : plan_.start + elapsed;
    const std::size_t stride = plan_.corrected ? 2 : 1;
    double* y = &registers_[1];
    double* firstSlopes = &job_.state[1];
    for (std::size_t i = 0; i < count_; ++i) {
      y[i] = taylor(i, elapsed) +
             (n == 0 ? 0 : plan_.equations[i].scale * sums_[stride * i].after(n - 1));
    }
    evaluate();
    if (n == 0) std::ranges::copy(f_, firstSlopes);
    if (n > 0 && plan_.corrected) {
      for (std::size_t i = 0; i < count_; ++i) {
        const auto& [initial, scale, latest, first] = plan_.equations[i];
        y[i] = taylor(i, elapsed) +
               scale * (sums_[2 * i + 1].after(n - 1) + first[n] * firstSlopes[i] + latest * f_[i]);
      }
      evaluate();
    }
    bool finite = true;
    for (std::size_t i = 0; i < count_; ++i) {
      finite &= std::isfinite(y[i]) && std::isfinite(f_[i]);
      job_.values[n * count_ + i] = y[i];
      sums_[stride * i].push(n, f_[i], kernels_);
      if (plan_.corrected) sums_[2 * i + 1].push(n, n == 0 ? 0 : f_[i], kernels_);
    }
    return finite;
  }

 private:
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
  const KernelTable& kernels_;
  std::size_t count_;
  std::vector<double> registers_;
  std::vector<double> f_;
  std::vector<OnlineSum> sums_;
};

}  // namespace

ExplicitOdePlan::ExplicitOdePlan(std::span<const double> packed) {
  PlanReader reader(packed);
  steps = reader.integer(std::size_t{1} << 26, "step count");
  start = reader.number();
  end = reader.number();
  corrected = reader.integer(1, "scheme") == 1;
  std::vector<std::span<const double>> tables(reader.integer(4096, "table count"));
  for (auto& table : tables) table = reader.table();
  equations.resize(reader.integer(1024, "equation count"));
  checkField(steps > 0 && !tables.empty() && !equations.empty(), "size");
  const auto nextTable = [&] { return tables[reader.integer(tables.size() - 1, "table index")]; };
  for (Equation& equation : equations) {
    equation = {reader.table(), reader.number(), reader.number(), {}};
    weights.emplace_back(nextTable());
    if (corrected) {
      weights.emplace_back(nextTable());
      equation.first = nextTable();
    }
    checkField(!equation.initial.empty() && (!corrected || equation.first.size() > steps),
               "equation");
  }
  for (const HistoryPlan& plan : weights)
    checkField(!plan.single && plan.levels >= 5 && plan.capacity >= steps + 2 * kLeafSize,
               "set of weights");
  reader.finish();
}

void ExplicitOdeJob::check() const {
  const std::size_t count = plan.equations.size();
  std::size_t stateLength = 1 + count;
  for (const HistoryPlan& weights : plan.weights) stateLength += OnlineSum::doubles(weights);
  require(program.inputs == 1 + count + parameters.size() && program.outputs.size() == count,
          "program does not fit the plan");
  require(values.size() == (plan.steps + 1) * count && state.size() == stateLength &&
              last <= plan.steps && isIntegerIn(state[0], 0, plan.steps + 1),
          "the arrays do not fit the plan");
  require(!overlap(values, state), "arrays overlap");
}

bool explicitOde(const ExplicitOdeJob& job, const KernelTable& kernels, const Team& team) {
  Stepper stepper(job, kernels);
  for (auto n = static_cast<std::size_t>(job.state[0]); n <= job.last && !team.cancelled(); ++n) {
    if (!stepper.step(n)) return false;
    job.state[0] = static_cast<double>(n + 1);
  }
  return true;
}

}  // namespace hpfracc
