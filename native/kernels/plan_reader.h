#pragma once

#include <cstddef>
#include <span>

#include "runtime/checks.h"

namespace hpfracc {

inline void checkField(bool valid, const char* field) {
  require(valid, "The plan has an invalid ", field);
}

// Reads a packed plan from front to back, and throws std::invalid_argument where it does not fit.
class PlanReader {
 public:
  explicit PlanReader(std::span<const double> values) : rest_(values) {}

  const double* section(std::size_t count) {
    checkField(count <= rest_.size(), "length");
    const double* first = rest_.data();
    rest_ = rest_.subspan(count);
    return first;
  }

  double number() { return *section(1); }

  double number(double least, double most, const char* field) {
    const double value = number();
    checkField(value >= least && value <= most, field);
    return value;
  }

  std::size_t integer(std::size_t most, const char* field) {
    const double value = number();
    checkField(isIntegerIn(value, 0, most), field);
    return static_cast<std::size_t>(value);
  }

  // A length, then that many values.
  std::span<const double> table() {
    const std::size_t count = integer(rest_.size(), "table length");
    return {section(count), count};
  }

  void finish() const { checkField(rest_.empty(), "length"); }

 private:
  std::span<const double> rest_;
};

}  // namespace hpfracc
