#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "runtime/function_ref.h"

namespace hpfracc {

// Threads that run background jobs and help with parallel loops. They start at first need, and
// are not libuv's, so a long sum never holds up file or DNS work.
class ThreadPool {
 public:
  // The pool of this process. Its threads end when the last owner lets go, which must happen
  // before the library is unloaded.
  static std::shared_ptr<ThreadPool> shared();

  ThreadPool() = default;
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // Queues a job, which must not throw, on a pool of at least `threads` threads.
  void post(std::function<void()> job, std::size_t threads);

  // Runs body(false) here and body(true) on up to `helpers` idle threads, and returns once all
  // have finished. The body must not throw.
  void runWithHelpers(std::size_t helpers, FunctionRef<void(bool)> body);

  [[nodiscard]] bool hasWaitingJobs() const { return waitingJobs_.load() > 0; }

 private:
  struct Loop;

  void grow(std::size_t threads);
  void serve();

  std::mutex mutex_;
  std::condition_variable workArrived_;
  std::condition_variable helperLeft_;
  std::deque<std::function<void()>> jobs_;
  std::deque<Loop*> loops_;
  std::atomic<std::size_t> waitingJobs_{0};
  std::vector<std::thread> threads_;
  bool stopping_ = false;
};

}  // namespace hpfracc
