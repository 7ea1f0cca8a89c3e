#include "kernels/history_plan.h"

#include <bit>
#include <cmath>
#include <stdexcept>
#include <string>

namespace hpfracc {
namespace {

void require(bool condition, const char* field) {
  if (!condition) throw std::invalid_argument(std::string("plan has an invalid ") + field);
}

class Reader {
 public:
  explicit Reader(std::span<const double> values) : rest_(values) {}

  const double* section(std::size_t count) {
    require(count <= rest_.size(), "length");
    const double* first = rest_.data();
    rest_ = rest_.subspan(count);
    return first;
  }

  std::size_t integer(std::size_t most, const char* field) {
    const double value = *section(1);
    require(value >= 0 && value <= static_cast<double>(most) && value == std::floor(value), field);
    return static_cast<std::size_t>(value);
  }

  [[nodiscard]] bool finished() const { return rest_.empty(); }

 private:
  std::span<const double> rest_;
};

}  // namespace

std::size_t levelsFor(std::size_t length) {
  return static_cast<std::size_t>(std::bit_width((length - 1) / kMinCapacity));
}

HistoryPlan::HistoryPlan(std::span<const double> packed) {
  Reader reader(packed);
  algorithm = static_cast<Algorithm>(reader.integer(2, "algorithm"));
  capacity = reader.integer(kMaxCapacity, "capacity");
  taps = reader.integer(capacity, "tap count");
  differences = reader.integer(kMaxStart - 2, "difference order");
  shift = *reader.section(1);
  startSamples = reader.integer(kMaxStart, "start length");
  headLength = reader.integer(kMaxStart, "head length");
  terminalCount = reader.integer(kMaxStart, "terminal count");
  nodes = reader.integer(24, "node count");

  const bool tree = algorithm == Algorithm::kMultipole;
  require(capacity >= kMinCapacity && std::has_single_bit(capacity), "capacity");
  require(tree ? taps == kMinCapacity : taps > 0, "tap count");
  require(tree ? nodes == 12 || nodes == 16 || nodes == 24 : nodes == 0, "node count");
  require(differences > 0 || shift == 0, "shift");
  require(headLength >= differences + (shift == 0 ? 0 : 1), "head length");
  terminalLength = tree ? kMinCapacity : capacity;
  levels = tree ? levelsFor(capacity) : 0;

  start = reader.section((headLength + terminalCount) * startSamples);
  weights = reader.section(taps);
  terminals = reader.section(terminalCount * terminalLength);
  leafToNodes = reader.section(kLeafSize * nodes);
  nodesToLeaf = reader.section(nodes * kLeafSize);
  childrenToParent = reader.section(2 * nodes * nodes);
  parentToChildren = reader.section(2 * nodes * nodes);
  transfers = reader.section(levels * 4 * nodes * nodes);
  terminalNodes = reader.section(levels * terminalCount * 2 * nodes);
  require(reader.finished(), "length");
}

}  // namespace hpfracc
