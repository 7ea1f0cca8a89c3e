import { failure } from '../../core/errors';
import { allocate } from '../../core/memory';
import { runInSlices, runToEnd, type Steps } from '../../core/steps';
import {
  ensembleArguments,
  inBackground,
  type JobCallback,
  mittagLefflerArguments,
} from '../addon-calls';
import type { EnsembleJob } from '../ensemble-job';
import type { HistoryPlan } from '../history-plan';
import {
  type Batch,
  cpuOnly,
  type HartleyJob,
  type HistoryJob,
  type Kernel,
  type Kernels,
  type MittagLefflerJob,
  perform,
} from '../kernels';
import type { Operation, Work } from '../work';
import { workOfPoints, workOfSum } from '../selector/job-sizes';
import type { BatchArguments } from '../addon-calls';
import type { GpuAddon, GpuArguments } from './addon';
import { type Probe, probeEnsemble, probeHartley, probeMittagLeffler, probeSum } from './probes';

function batchArguments({ input, output, length, stride }: Batch): BatchArguments {
  return [input, output, length, stride];
}

function refusing(what: string): Kernel<unknown> {
  const refuse = (): never => {
    throw cpuOnly(what);
  };
  return { run: refuse, runAsync: refuse };
}

/** The CUDA kernels. None is trusted before it has agreed with the processor on a small probe. */
export class GpuKernels implements Kernels {
  readonly name = 'gpu';
  readonly hardware: string;
  readonly allocate = allocate;

  readonly historySum: Kernel<HistoryJob>;
  readonly hartley: Kernel<HartleyJob>;
  readonly mittagLeffler: Kernel<MittagLefflerJob>;
  readonly ensemble: Kernel<EnsembleJob>;
  readonly exponentialSum = refusing('uneven grids');
  readonly product = refusing('matrix products');
  readonly map = refusing('functions of tensors');
  readonly chebyshev = refusing('graphs');

  private readonly memory: number;
  private readonly keys = new WeakMap<HistoryPlan, number>();
  private readonly passed = new Set<string>();
  private readonly disabled = new Map<Operation, string>();

  constructor(
    private readonly addon: GpuAddon,
    cpu: Kernels,
  ) {
    ({ name: this.hardware, memory: this.memory } = addon.inspect());
    this.historySum = this.probed(
      this.kernel(
        addon.historySum,
        addon.startHistorySum,
        (job: HistoryJob): GpuArguments['historySum'] => [
          job.plan.packed,
          ...batchArguments(job),
          job.scale,
          job.backwards ?? false,
          this.keyOf(job.plan),
        ],
      ),
      cpu.historySum,
      probeSum,
      (job) => workOfSum(job).operation,
      ({ plan: { header }, backwards = false }) =>
        [header.nodes, header.leads !== undefined, backwards].join(),
    );
    this.hartley = this.probed<HartleyJob>(
      this.kernel(addon.hartley, addon.startHartley, batchArguments),
      cpu.hartley,
      probeHartley,
      () => 'hartley',
    );
    this.mittagLeffler = this.probed(
      this.kernel(addon.mittagLeffler, addon.startMittagLeffler, mittagLefflerArguments),
      cpu.mittagLeffler,
      probeMittagLeffler,
      (job) => workOfPoints(job).operation,
      (job) => `${String(job.plan.contour()?.subtracted)} ${String(job.withWideSeries)}`,
    );
    this.ensemble = this.probed(
      this.kernel(addon.ensemble, addon.startEnsemble, ensembleArguments),
      cpu.ensemble,
      probeEnsemble,
      () => 'ensemble',
    );
  }

  refusal({ operation, deviceBytes }: Work): string | undefined {
    if (deviceBytes <= this.memory) return this.disabled.get(operation);
    return `one series needs about ${Math.ceil(deviceBytes / 2 ** 20)} MiB, and ${this.hardware} has ${Math.floor(this.memory / 2 ** 20)}`;
  }

  resumeSum(): never {
    throw cpuOnly('streams');
  }

  private keyOf(plan: HistoryPlan): number {
    if (!this.keys.has(plan)) this.keys.set(plan, this.addon.newKey());
    return this.keys.get(plan) as number;
  }

  private kernel<Job, Arguments extends unknown[]>(
    run: (...job: Arguments) => boolean,
    start: (...job: [...Arguments, JobCallback]) => number,
    argumentsOf: (job: Job) => NoInfer<Arguments>,
  ): Kernel<Job> {
    return {
      run: (job) => run(...argumentsOf(job)),
      runAsync: (job, signal) =>
        inBackground(this.addon, signal, (done) => start(...argumentsOf(job), done)),
    };
  }

  /** Jobs of one operation that differ in `variantOf` take other paths through its kernel. */
  private probed<Job>(
    kernel: Kernel<Job>,
    reference: Kernel<Job>,
    probe: Probe<Job>,
    operationOf: (job: Job) => Operation,
    variantOf?: (job: Job) => string | number,
  ): Kernel<Job> {
    const { passed, disabled, hardware } = this;
    function* steps(job: Job): Steps<boolean> {
      const operation = operationOf(job);
      const variant = `${operation} ${variantOf?.(job) ?? ''}`;
      if (!passed.has(variant) && !disabled.has(operation)) {
        if (yield* probe(kernel, reference, job)) passed.add(variant);
        else if (!disabled.has(operation)) {
          const reason = `the kernel "${operation}" disagrees with the processor on ${hardware}, and is disabled`;
          disabled.set(operation, reason);
          process.emitWarning(
            `In hpfracc, ${reason}. Please report this, with the output of "npm run test:gpu".`,
            { code: 'HPFRACC_GPU_KERNEL_DISABLED' },
          );
        }
      }
      const reason = disabled.get(operation);
      if (reason !== undefined) throw failure('GPU', `The gpu backend cannot do this: ${reason}.`);
      return yield* perform(kernel, job);
    }
    return {
      run: (job) => runToEnd(steps(job)),
      runAsync: (job, signal) => runInSlices(steps(job), signal),
    };
  }
}
