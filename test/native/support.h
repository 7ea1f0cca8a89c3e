#pragma once

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <random>
#include <vector>

#include "runtime/dispatch.h"

namespace hpfracc {

using Values = std::vector<double>;

inline Values randomValues(std::size_t count, double least, double most) {
  static std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the tests must repeat.
  std::uniform_real_distribution<double> uniform(least, most);
  Values values(count);
  for (double& value : values) value = uniform(random);
  return values;
}

struct Tally {
  void check(bool success, const char* what, std::size_t size) {
    ++(success ? passed : failed);
    if (!success) std::printf("FAILED: %s, size %zu\n", what, size);
  }

  int passed = 0;
  int failed = 0;
};

// The exit status of `tests(tally)`.
template <class Tests>
int runTests(const Tests& tests) {
  Tally tally;
  try {
    tests(tally);
  } catch (const std::exception& error) {
    tally.check(false, error.what(), 0);
  }
  for (const KernelTable* kernels : supportedKernels()) std::printf("ran on %s\n", kernels->name);
  std::printf("native: %d passed, %d failed\n", tally.passed, tally.failed);
  return tally.failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

}  // namespace hpfracc
