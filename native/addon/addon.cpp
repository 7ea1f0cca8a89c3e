// The addon's entry points. src/backends/native/addon.ts declares them for TypeScript.

#include <napi.h>

#include <cstdint>
#include <limits>

#include "addon/arguments.h"
#include "addon/background.h"
#include "addon/jobs.h"
#include "runtime/dispatch.h"
#include "runtime/scratch.h"

namespace hpfracc {
namespace {

// Changes whenever an entry point or a plan format does, so that a stale binary is never used.
constexpr const char* kInterface = "hpfracc-4";

bool runEnsemble(const EnsembleJob& job, const KernelTable& kernels, const Team& team) {
  return kernels.ensemble(job, team);
}

// The arguments are those of the job, the instruction set and the threads.
template <auto Read, auto Run>
Napi::Value runNow(const Napi::CallbackInfo& info) {
  Arguments arguments(info);
  const auto job = Read(arguments);
  job.check();
  const KernelTable& kernels = arguments.instructionSet();
  const Team team = Background::of(info.Env()).team(arguments.threads());
  return Napi::Boolean::New(info.Env(), Run(job, kernels, team));
}

// As runNow, and then a callback.
template <auto Read, auto Run>
Napi::Value start(const Napi::CallbackInfo& info) {
  Arguments arguments(info);
  const auto job = Read(arguments);
  job.check();
  const KernelTable& kernels = arguments.instructionSet();
  const std::size_t threads = arguments.threads();
  const auto work = [job, &kernels](const Team& team) { return Run(job, kernels, team); };
  return Napi::Number::New(
      info.Env(),
      Background::of(info.Env()).start(info, arguments.function("done"), threads, work));
}

Napi::Value cancel(const Napi::CallbackInfo& info) {
  const std::size_t id =
      Arguments(info).integer("job", 0, std::numeric_limits<std::uint32_t>::max());
  Background::of(info.Env()).cancel(static_cast<std::uint32_t>(id));
  return info.Env().Undefined();
}

Napi::Value prepareFresh(const Napi::CallbackInfo& info) {
  const auto array = Arguments(info).doubles("array");
  adviseHugePages(array.data(), array.size_bytes());
  return info.Env().Undefined();
}

// No C++ exception may reach Node.
template <Napi::Value (*Entry)(const Napi::CallbackInfo&)>
Napi::Value guarded(const Napi::CallbackInfo& info) {
  try {
    return Entry(info);
  } catch (...) {
    throw toJsError(info.Env(), std::current_exception());
  }
}

template <auto Read, auto Run>
void exportKernel(Napi::Object exports, const char* name, const char* startName) {
  exports.Set(name, Napi::Function::New<guarded<runNow<Read, Run>>>(exports.Env()));
  exports.Set(startName, Napi::Function::New<guarded<start<Read, Run>>>(exports.Env()));
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  Background::install(env);
  const Napi::Array names = Napi::Array::New(env);
  for (const KernelTable* table : supportedKernels()) names.Set(names.Length(), table->name);
  exports.Set("interface", kInterface);
  exports.Set("instructionSets", names);
  exportKernel<readHistoryJob, historySum>(exports, "historySum", "startHistorySum");
  exportKernel<readMittagLefflerJob, mittag_leffler::run>(exports, "mittagLeffler",
                                                          "startMittagLeffler");
  exportKernel<readExponentialJob, exponentialSum>(exports, "exponentialSum",
                                                   "startExponentialSum");
  exportKernel<readEnsembleJob, runEnsemble>(exports, "ensemble", "startEnsemble");
  exportKernel<readExplicitOdeJob, explicitOde>(exports, "explicitOde", "startExplicitOde");
  exportKernel<readHartleyJob, hartleyTransform>(exports, "hartley", "startHartley");
  exports.Set("resumeSum", Napi::Function::New<guarded<runNow<readStreamJob, resumeSum>>>(env));
  exports.Set("cancel", Napi::Function::New<guarded<cancel>>(env));
  exports.Set("prepareFresh", Napi::Function::New<guarded<prepareFresh>>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(hpfracc, initialise)

}  // namespace hpfracc
