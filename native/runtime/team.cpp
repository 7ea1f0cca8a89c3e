#include "runtime/team.h"

#include <algorithm>
#include <exception>

#include "runtime/spin.h"
#include "runtime/thread_pool.h"

namespace hpfracc {

Team Team::scaledTo(double multiplyAdds) const {
  // About 60 µs of vector work, which is what waking a thread and sharing data with it costs.
  constexpr double kWorkPerThread = 1.5e6;
  Team team = *this;
  team.threads = static_cast<std::size_t>(
      std::clamp(multiplyAdds / kWorkPerThread, 1.0, static_cast<double>(threads)));
  return team;
}

void Team::share(std::size_t count, FunctionRef<void(Tasks&)> body) const {
  std::atomic<std::size_t> cursor{0};
  const std::size_t width = std::min(threads, count);
  if (width <= 1) {
    Tasks tasks(*this, cursor, count, false);
    body(tasks);
    return;
  }
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  pool->runWithHelpers(width - 1, [&](bool helper) {
    try {
      Tasks tasks(*this, cursor, count, helper);
      body(tasks);
    } catch (...) {
      cursor = count;
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

bool Tasks::next(std::size_t& index) {
  if (team_.cancelled() || (helper_ && team_.pool->hasWaitingJobs())) return false;
  index = cursor_.fetch_add(1, std::memory_order_relaxed);
  return index < count_;
}

void Turnstile::pass(std::size_t index, FunctionRef<void()> section) {
  const auto myTurn = [&] { return turn_.load() == index; };
  if (!spinUntil(myTurn)) {
    std::unique_lock lock(mutex_);
    ++sleepers_;
    turnChanged_.wait(lock, myTurn);
    --sleepers_;
  }
  section();
  turn_ = index + 1;
  if (sleepers_.load() > 0) {
    const std::scoped_lock lock(mutex_);
    turnChanged_.notify_all();
  }
}

}  // namespace hpfracc
