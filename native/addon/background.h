#pragma once

#include <napi.h>

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "runtime/team.h"
#include "runtime/thread_pool.h"

namespace hpfracc {

// The async calls of one Node environment: the main thread, or a worker.
class Background {
 public:
  using Work = std::function<bool(const Team&)>;

  // Creates the instance of this environment. When the environment ends, its jobs are cancelled
  // and awaited before the arrays that they write to are freed.
  static void install(Napi::Env env);
  static Background& of(Napi::Env env) { return *env.GetInstanceData<Background>(); }

  [[nodiscard]] Team team(std::size_t threads) const {
    return {.pool = pool_.get(), .threads = threads};
  }

  // Runs `work` on the pool, then calls done(error, result) on the event loop. The arguments of
  // `call` are kept alive until then. Returns the job's number.
  std::uint32_t start(const Napi::CallbackInfo& call, Napi::Function done, std::size_t threads,
                      Work work);

  // Makes a job end early, with its output unfinished. Its callback is still called.
  void cancel(std::uint32_t id);

 private:
  struct Job {
    std::uint32_t id = 0;
    Work work;
    Napi::ObjectReference arguments;
    Napi::FunctionReference done;
    std::atomic<bool> cancelled{false};
    bool result = false;
    std::exception_ptr failure;
  };

  static void deliver(Napi::Env env, Napi::Function, Background* self, Job* job);
  void run(Job& job, std::size_t threads);
  void shutDown();

  std::shared_ptr<ThreadPool> pool_ = ThreadPool::shared();
  Napi::TypedThreadSafeFunction<Background, Job, deliver> finished_;
  std::unordered_map<std::uint32_t, std::unique_ptr<Job>> jobs_;  // Event-loop thread only.
  std::uint32_t nextId_ = 0;

  std::mutex mutex_;
  std::condition_variable idle_;
  std::size_t running_ = 0;
};

}  // namespace hpfracc
