#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <mutex>

#include "runtime/function_ref.h"

namespace hpfracc {

class ThreadPool;
class Tasks;

// The JS function that a job may call, from the thread that it started on.
class Host {
 public:
  using Message = std::array<double, 3>;

  Host() = default;
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  virtual ~Host() = default;

  // Waits for the function, and returns whether it gave true.
  virtual bool call(const Message& message) = 0;
};

// The threads that one call may use, and the flag that cancels it.
struct Team {
  ThreadPool* pool = nullptr;
  std::size_t threads = 1;
  const std::atomic<bool>* cancelFlag = nullptr;
  Host* host = nullptr;

  [[nodiscard]] bool cancelled() const {
    return cancelFlag != nullptr && cancelFlag->load(std::memory_order_relaxed);
  }

  [[nodiscard]] Team alone() const { return {.cancelFlag = cancelFlag}; }

  // This team, cut so that each thread has enough of `multiplyAdds` to repay waking it.
  [[nodiscard]] Team scaledTo(double multiplyAdds) const;

  // Runs `body` on each thread; together they take the tasks 0 … count − 1, handed out in order.
  // A body sets up its scratch memory, then loops on Tasks::next. The first exception is rethrown.
  void share(std::size_t count, FunctionRef<void(Tasks&)> body) const;
};

class Tasks {
 public:
  Tasks(const Team& team, std::atomic<std::size_t>& cursor, std::size_t count, bool helper)
      : team_(team), cursor_(cursor), count_(count), helper_(helper) {}

  // False when no task is left, the call is cancelled, or this helper is needed for another job.
  bool next(std::size_t& index);

 private:
  const Team& team_;
  std::atomic<std::size_t>& cursor_;
  std::size_t count_;
  bool helper_;
};

// Lets tasks through a short section one at a time, in the order of their indices. Every task that
// was handed out must pass, or the later ones wait for ever.
class Turnstile {
 public:
  void pass(std::size_t index, FunctionRef<void()> section);

 private:
  std::atomic<std::size_t> turn_{0};
  std::atomic<std::size_t> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable turnChanged_;
};

}  // namespace hpfracc
