#include "addon/background.h"

#include <utility>

#include "addon/arguments.h"
#include "runtime/scratch.h"

namespace hpfracc {

void Background::install(Napi::Env env) {
  auto* self = new Background();
  env.SetInstanceData(self);
  self->finished_ = decltype(finished_)::New(env, "hpfracc", 0, 1, self);
  self->finished_.Unref(env);
  // Hooks run in reverse order, so this one runs before Node closes `finished_`.
  env.AddCleanupHook([self] { self->shutDown(); });
}

std::uint32_t Background::start(const Napi::CallbackInfo& call, Napi::Function done,
                                std::size_t threads, Work work) {
  const Napi::Array arguments = Napi::Array::New(call.Env(), call.Length());
  for (std::uint32_t i = 0; i < call.Length(); ++i) arguments.Set(i, call[i]);
  auto owned = std::make_unique<Job>();
  Job& job = *owned;
  job.id = nextId_++;
  job.work = std::move(work);
  job.arguments = Napi::Persistent(arguments.As<Napi::Object>());
  job.done = Napi::Persistent(done);
  jobs_.emplace(job.id, std::move(owned));
  try {
    const std::scoped_lock lock(mutex_);
    pool_->post([this, &job, threads] { run(job, threads); }, threads);
    ++running_;
  } catch (...) {
    jobs_.erase(std::uint32_t{job.id});
    throw;
  }
  finished_.Ref(call.Env());  // A pending job keeps the process alive, as pending I/O does.
  return job.id;
}

void Background::cancel(std::uint32_t id) {
  if (const auto found = jobs_.find(id); found != jobs_.end()) found->second->cancelled = true;
}

void Background::run(Job& job, std::size_t threads) {
  try {
    Team cancellable = team(threads);
    cancellable.cancelFlag = &job.cancelled;
    if (!cancellable.cancelled()) job.result = job.work(cancellable);
  } catch (...) {
    job.failure = std::current_exception();
  }
  finished_.NonBlockingCall(&job);
  const std::scoped_lock lock(mutex_);
  --running_;
  idle_.notify_all();
}

void Background::deliver(Napi::Env env, Napi::Function, Background* self, Job* job) {
  if (env == nullptr || self->jobs_.empty()) return;  // The environment is ending.
  const auto node = self->jobs_.extract(job->id);
  if (self->jobs_.empty()) self->finished_.Unref(env);
  const Napi::Value error = job->failure ? toJsError(env, job->failure).Value() : env.Null();
  job->done.Call({error, Napi::Boolean::New(env, job->result)});
}

void Background::shutDown() {
  for (const auto& [id, job] : jobs_) job->cancelled = true;
  std::unique_lock lock(mutex_);
  idle_.wait(lock, [this] { return running_ == 0; });
  jobs_.clear();
  Scratch::releaseKept();  // Node unloads the addon with the last worker that uses it.
}

}  // namespace hpfracc
