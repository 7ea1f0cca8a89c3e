import { abortError, failure, throwIfAborted } from '../../core/errors';
import { allocate } from '../../core/memory';
import { type InstructionSet, settings } from '../../core/settings';
import { packProgram } from '../bytecode';
import { type EnsembleJob, packEnsemblePlan } from '../ensemble-job';
import type { ExplicitOdeJob } from '../explicit-ode-job';
import { packExponentialPlan } from '../exponential-plan';
import type {
  ExponentialJob,
  HartleyJob,
  HistoryJob,
  Kernel,
  Kernels,
  MittagLefflerJob,
  StreamJob,
} from '../kernels';
import { packPlan } from '../mittag-leffler-plan';
import type { SpectralPlan } from '../spectrum';
import type { Addon, JobCallback, KernelArguments } from './addon';

type Spectrum = SpectralPlan['spectrum'];

/** Values in a huge page: a shorter array cannot hold one. */
const HUGE_PAGE_LENGTH = 2 ** 18;

export class NativeKernels implements Kernels {
  readonly name = 'native';

  readonly historySum: Kernel<HistoryJob>;
  readonly exponentialSum: Kernel<ExponentialJob>;
  readonly ensemble: Kernel<EnsembleJob>;
  readonly explicitOde: Kernel<ExplicitOdeJob>;
  readonly hartley: Kernel<HartleyJob>;
  readonly mittagLeffler: Kernel<MittagLefflerJob>;

  constructor(private readonly addon: Addon) {
    this.historySum = this.kernel(
      addon.historySum,
      addon.startHistorySum,
      (
        { plan, input, output, length, stride, scale }: HistoryJob,
        fresh,
      ): KernelArguments['historySum'] => [
        plan.packed,
        input,
        output,
        length,
        stride,
        scale,
        (fresh ?? plan.spectrum)?.values,
        fresh !== undefined,
        ...this.where(),
      ],
      (job) => job.plan,
    );
    this.ensemble = this.kernel(
      addon.ensemble,
      addon.startEnsemble,
      (job: EnsembleJob): KernelArguments['ensemble'] => [
        packEnsemblePlan(job.plan),
        packProgram(job.program),
        job.firstPath,
        job.increments,
        job.final,
        job.samples,
        job.failures,
        job.statistics,
        ...this.where(),
      ],
    );
    this.explicitOde = this.kernel(
      addon.explicitOde,
      addon.startExplicitOde,
      ({
        plan,
        program,
        parameters,
        last,
        values,
        state,
      }: ExplicitOdeJob): KernelArguments['explicitOde'] => [
        plan,
        program,
        parameters,
        last,
        values,
        state,
        ...this.where(),
      ],
    );
    this.hartley = this.kernel(
      addon.hartley,
      addon.startHartley,
      ({ plan, input, output, length, stride }: HartleyJob, fresh): KernelArguments['hartley'] => [
        plan.packed,
        input,
        output,
        length,
        stride,
        (fresh ?? plan.spectrum)?.values,
        fresh !== undefined,
        ...this.where(),
      ],
      (job) => job.plan,
    );
    this.exponentialSum = this.kernel(
      addon.exponentialSum,
      addon.startExponentialSum,
      ({
        plan,
        widths,
        coefficients,
        impulses,
        sums,
      }: ExponentialJob): KernelArguments['exponentialSum'] => [
        packExponentialPlan(plan),
        widths,
        coefficients,
        impulses,
        sums,
        ...this.where(),
      ],
    );
    this.mittagLeffler = this.kernel(
      addon.mittagLeffler,
      addon.startMittagLeffler,
      ({
        plan,
        withWideSeries,
        panels,
        z,
        result,
      }: MittagLefflerJob): KernelArguments['mittagLeffler'] => [
        packPlan(plan, withWideSeries),
        panels,
        z.re,
        z.im,
        result.re,
        result.im,
        ...this.where(),
      ],
    );
  }

  get instructionSet(): InstructionSet {
    return this.addon.instructionSets[this.instructionSetIndex()];
  }

  allocate(length: number): Float64Array {
    const array = allocate(length);
    if (length >= HUGE_PAGE_LENGTH) this.addon.prepareFresh(array);
    return array;
  }

  resumeSum({ plan, input, output, scale, begin, leaf, tree }: StreamJob): boolean {
    return this.addon.resumeSum(
      plan.packed,
      input,
      output,
      scale,
      begin,
      leaf,
      tree,
      ...this.where(),
    );
  }

  /** `argumentsOf` also gets room for the spectrum, if the job's plan has yet to get one. */
  private kernel<Job, Arguments extends unknown[]>(
    run: (...job: Arguments) => boolean,
    start: (...job: [...Arguments, JobCallback]) => number,
    argumentsOf: (job: Job, fresh: Spectrum) => Arguments,
    planOf?: (job: Job) => SpectralPlan,
  ): Kernel<Job> {
    return {
      run: (job): boolean => {
        const plan = planOf?.(job);
        const fresh = plan && this.freshSpectrum(plan);
        const result = run(...argumentsOf(job, fresh));
        if (fresh) plan.spectrum = fresh;
        return result;
      },
      runAsync: async (job, signal): Promise<boolean> => {
        const plan = planOf?.(job);
        const fresh = plan && this.freshSpectrum(plan);
        const result = await this.inBackground(signal, (done) =>
          start(...argumentsOf(job, fresh), done),
        );
        if (fresh) plan.spectrum = fresh; // Not before: an aborted call leaves it unfinished.
        return result;
      },
    };
  }

  private where(): [instructionSet: number, threads: number] {
    return [this.instructionSetIndex(), settings().threads];
  }

  /** Room for the spectrum, if the plan needs one and has none for this instruction set. */
  private freshSpectrum(plan: SpectralPlan): Spectrum {
    if (plan.spectrumLength === 0 || plan.spectrumFor(this.instructionSet)) return undefined;
    return { layout: this.instructionSet, values: this.allocate(plan.spectrumLength) };
  }

  /** Rejects as soon as the signal aborts. The addon holds the arrays until the job has stopped. */
  private inBackground(
    signal: AbortSignal | undefined,
    start: (done: JobCallback) => number,
  ): Promise<boolean> {
    return new Promise((resolve, reject) => {
      throwIfAborted(signal);
      const job = start((error, finite) => {
        signal?.removeEventListener('abort', onAbort);
        if (error) reject(error);
        else resolve(finite);
      });
      const onAbort = (): void => {
        this.addon.cancel(job);
        reject(abortError(signal as AbortSignal));
      };
      signal?.addEventListener('abort', onAbort, { once: true });
    });
  }

  private instructionSetIndex(): number {
    const supported = this.addon.instructionSets;
    const wanted = settings().instructionSet;
    const index = wanted === undefined ? supported.length - 1 : supported.indexOf(wanted);
    if (index >= 0) return index;
    throw failure(
      'BACKEND_UNAVAILABLE',
      `HPFRACC_ISA asks for ${String(wanted)}, but this processor runs only ` +
        `${supported.join(', ')}. Unset it to use the best of these.`,
    );
  }
}
