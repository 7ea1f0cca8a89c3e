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

#include "addon/arguments.h"
#include "runtime/team.h"
#include "runtime/thread_pool.h"

namespace hpfracc {

// The async calls of one Node environment: the main thread, or a worker.
class Background {
 public:
  using Work = std::function<Outcome(const Team&)>;

  // Creates the instance of this environment. When the environment ends, its jobs are cancelled
  // and awaited before the arrays that they write to are freed.
  static void install(Napi::Env env);
  static Background& of(Napi::Env env) { return *env.GetInstanceData<Background>(); }

  [[nodiscard]] Team team(std::size_t threads) const {
    return {.pool = pool_.get(), .threads = threads};
  }

  // Runs `work` on the pool, then calls done(error, result) on the event loop. The arguments of
  // `call` are kept alive until then. Returns the job's number. The job waits while the event loop
  // calls its `host`.
  std::uint32_t start(const Napi::CallbackInfo& call, Napi::Function done, std::size_t threads,
                      Work work, Napi::Function host = {});

  // Makes a job end early, with its output unfinished. Its callback is still called.
  void cancel(std::uint32_t id);

 private:
  struct Job final : Host {
    bool call(const Message& sent) override;

    Background* owner = nullptr;
    std::uint32_t id = 0;
    Work work;
    Napi::ObjectReference arguments;
    Napi::FunctionReference done;
    std::atomic<bool> cancelled{false};
    Napi::FunctionReference host;
    Message message{};
    std::atomic<bool> asking{false};
    bool answer = false;
    Outcome result;
    std::exception_ptr failure;
  };

  static void deliver(Napi::Env env, Napi::Function, Background* self, Job* job);
  void answer(Job& job);
  void run(Job& job, std::size_t threads);
  void shutDown();

  std::shared_ptr<ThreadPool> pool_ = ThreadPool::shared();
  Napi::TypedThreadSafeFunction<Background, Job, deliver> finished_;
  std::unordered_map<std::uint32_t, std::unique_ptr<Job>> jobs_;  // Event-loop thread only.
  std::uint32_t nextId_ = 0;

  std::mutex mutex_;
  std::condition_variable idle_;
  std::condition_variable answered_;
  std::size_t running_ = 0;
  bool ending_ = false;
};

}  // namespace hpfracc
