#pragma once

#include <chrono>

namespace hpfracc {

// Polls for about as long as sleeping and waking again would take. False if `ready` never held.
template <class Predicate>
bool spinUntil(const Predicate& ready) {
  if (ready()) return true;
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(60);
  while (std::chrono::steady_clock::now() < deadline) {
    if (ready()) return true;
  }
  return false;
}

}  // namespace hpfracc
