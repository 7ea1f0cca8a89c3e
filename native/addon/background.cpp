#include "addon/background.h"

#include <utility>

#include "addon/arguments.h"
#include "runtime/scratch.h"
#include "runtime/spin.h"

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
                                std::size_t threads, Work work, Napi::Function host) {
  const Napi::Array arguments = Napi::Array::New(call.Env(), call.Length());
  for (std::uint32_t i = 0; i < call.Length(); ++i) arguments.Set(i, call[i]);
  auto owned = std::make_unique<Job>();
  Job& job = *owned;
  job.owner = this;
  job.id = nextId_++;
  job.work = std::move(work);
  job.arguments = Napi::Persistent(arguments.As<Napi::Object>());
  job.done = Napi::Persistent(done);
  if (!host.IsEmpty()) job.host = Napi::Persistent(host);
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
    cancellable.host = &job;
    if (!cancellable.cancelled()) job.result = job.work(cancellable);
  } catch (...) {
    job.failure = std::current_exception();
  }
  finished_.NonBlockingCall(&job);
  const std::scoped_lock lock(mutex_);
  --running_;
  idle_.notify_all();
}

bool Background::Job::call(const Message& sent) {
  message = sent;
  asking = true;
  if (owner->finished_.NonBlockingCall(this) != napi_ok) return false;
  if (spinUntil([this] { return !asking; })) return answer;
  std::unique_lock lock(owner->mutex_);
  owner->answered_.wait(lock, [this] { return !asking || owner->ending_; });
  return !asking && answer;
}

void Background::answer(Job& job) {
  job.answer = !job.cancelled && callHost(job.host.Value(), job.message);
  const std::scoped_lock lock(mutex_);
  job.asking = false;
  answered_.notify_all();
}

void Background::deliver(Napi::Env env, Napi::Function, Background* self, Job* job) {
  if (env == nullptr || self->jobs_.empty()) return;  // The environment is ending.
  if (job->asking) {
    self->answer(*job);
    return;
  }
  const auto node = self->jobs_.extract(job->id);
  if (self->jobs_.empty()) self->finished_.Unref(env);
  Napi::Value result;
  try {
    if (!job->failure) result = toJs(env, job->result);
  } catch (...) {
    job->failure = std::current_exception();
  }
  if (job->failure) {
    job->done.Call({toJsError(env, job->failure).Value()});
  } else {
    job->done.Call({env.Null(), result});
  }
}

void Background::shutDown() {
  for (const auto& [id, job] : jobs_) job->cancelled = true;
  std::unique_lock lock(mutex_);
  ending_ = true;
  answered_.notify_all();
  idle_.wait(lock, [this] { return running_ == 0; });
  jobs_.clear();
  Scratch::releaseKept();  // Node unloads the addon with the last worker that uses it.
}

}  // namespace hpfracc
