// For each count on standard input, prints the seconds that so many independent multiply-adds of
// float64 take in registers.

#include <chrono>
#include <iostream>

namespace {

#ifdef __AVX512F__
using Vec = double __attribute__((vector_size(64)));
#elif defined(__AVX2__)
using Vec = double __attribute__((vector_size(32)));
#else
using Vec = double __attribute__((vector_size(16)));
#endif

double secondsFor(double count) {
  constexpr int kChains = 12;  // Enough to fill two units with a latency of six cycles.
  constexpr int kLanes = sizeof(Vec) / sizeof(double);
  const auto rounds = static_cast<long>(count / (kChains * kLanes));
  const Vec factor = Vec{} + 1 / count;
  Vec chains[kChains];
  for (int i = 0; i < kChains; ++i) chains[i] = factor * static_cast<double>(i);

  const auto start = std::chrono::steady_clock::now();
  for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Vec& chain : chains) chain = chain * factor + factor;
  }
  // Every lane counts, or the compiler could leave it out.
  volatile double total = 0;
  for (const Vec& chain : chains) {
    for (int lane = 0; lane < kLanes; ++lane) total = total + chain[lane];
  }
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main() {
  for (double count = 0; std::cin >> count;) std::cout << secondsFor(count) << '\n' << std::flush;
}
