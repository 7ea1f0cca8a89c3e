#include "runtime/thread_pool.h"

#include <system_error>
#include <utility>

#include "runtime/spin.h"

namespace hpfracc {

struct ThreadPool::Loop {
  FunctionRef<void(bool)> body;
  std::size_t vacancies;
  std::atomic<std::size_t> helping{0};
};

std::shared_ptr<ThreadPool> ThreadPool::shared() {
  static std::mutex mutex;
  static std::weak_ptr<ThreadPool> current;
  const std::scoped_lock lock(mutex);
  auto pool = current.lock();
  if (!pool) {
    pool = std::make_shared<ThreadPool>();
    current = pool;
  }
  return pool;
}

ThreadPool::~ThreadPool() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  workArrived_.notify_all();
  for (auto& thread : threads_) thread.join();
}

// Where the system refuses more threads, those that exist do the work.
void ThreadPool::grow(std::size_t threads) {
  try {
    while (threads_.size() < threads) threads_.emplace_back([this] { serve(); });
  } catch (const std::system_error&) {
    return;
  }
}

void ThreadPool::post(std::function<void()> job, std::size_t threads) {
  {
    const std::scoped_lock lock(mutex_);
    grow(threads);
    if (threads_.empty()) {
      throw std::system_error(std::make_error_code(std::errc::resource_unavailable_try_again),
                              "cannot start a thread");
    }
    jobs_.push_back(std::move(job));
    ++waitingJobs_;
  }
  workArrived_.notify_one();
}

void ThreadPool::runWithHelpers(std::size_t helpers, FunctionRef<void(bool)> body) {
  Loop loop{.body = body, .vacancies = helpers};
  std::unique_lock lock(mutex_);
  grow(helpers);
  loops_.push_back(&loop);
  lock.unlock();
  for (std::size_t i = 0; i < helpers; ++i) workArrived_.notify_one();

  body(false);

  lock.lock();
  std::erase(loops_, &loop);
  lock.unlock();
  const auto alone = [&loop] { return loop.helping.load() == 0; };
  if (spinUntil(alone)) return;
  lock.lock();
  helperLeft_.wait(lock, alone);
}

void ThreadPool::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    workArrived_.wait(lock, [this] { return stopping_ || !jobs_.empty() || !loops_.empty(); });
    if (!jobs_.empty()) {
      const auto job = std::move(jobs_.front());
      jobs_.pop_front();
      --waitingJobs_;
      lock.unlock();
      job();
      lock.lock();
    } else if (!loops_.empty()) {
      Loop& loop = *loops_.front();
      ++loop.helping;
      if (--loop.vacancies == 0) loops_.pop_front();
      lock.unlock();
      loop.body(true);
      lock.lock();
      --loop.helping;  // The loop's owner may destroy it from here on.
      helperLeft_.notify_all();
    } else {
      return;
    }
  }
}

}  // namespace hpfracc
