import { abortError, failure, throwIfAborted } from '../../core/errors';
import { allocate } from '../../core/memory';
import { type InstructionSet, settings } from '../../core/settings';
import type { HistoryPlan } from '../history-plan';
import type { HistoryJob, Kernels, MittagLefflerJob } from '../kernels';
import { packPlan } from '../mittag-leffler-plan';
import type { Addon, JobCallback } from './addon';

/** Values in a huge page: a shorter array cannot hold one. */
const HUGE_PAGE_LENGTH = 2 ** 18;

export class NativeKernels implements Kernels {
  readonly name = 'native';

  constructor(private readonly addon: Addon) {}

  get instructionSet(): InstructionSet {
    return this.addon.instructionSets[this.instructionSetIndex()];
  }

  allocate(length: number): Float64Array {
    const array = allocate(length);
    if (length >= HUGE_PAGE_LENGTH) this.addon.prepareFresh(array);
    return array;
  }

  historySum({ plan, input, output, length, stride, scale }: HistoryJob): boolean {
    const fresh = this.freshSpectrum(plan);
    const finite = this.addon.historySum(
      plan.packed,
      input,
      output,
      length,
      stride,
      scale,
      (fresh ?? plan.spectrum)?.values,
      fresh !== undefined,
      this.instructionSetIndex(),
      settings().threads,
    );
    if (fresh) plan.spectrum = fresh;
    return finite;
  }

  async historySumAsync(job: HistoryJob, signal: AbortSignal | undefined): Promise<boolean> {
    const { plan, input, output, length, stride, scale } = job;
    const fresh = this.freshSpectrum(plan);
    const finite = await this.inBackground(signal, (done) =>
      this.addon.startHistorySum(
        plan.packed,
        input,
        output,
        length,
        stride,
        scale,
        (fresh ?? plan.spectrum)?.values,
        fresh !== undefined,
        this.instructionSetIndex(),
        settings().threads,
        done,
      ),
    );
    if (fresh) plan.spectrum = fresh; // Not before: an aborted call leaves it unfinished.
    return finite;
  }

  mittagLeffler(job: MittagLefflerJob): boolean {
    return this.addon.mittagLeffler(...this.mittagLefflerArguments(job));
  }

  mittagLefflerAsync(job: MittagLefflerJob, signal: AbortSignal | undefined): Promise<boolean> {
    return this.inBackground(signal, (done) =>
      this.addon.startMittagLeffler(...this.mittagLefflerArguments(job), done),
    );
  }

  private mittagLefflerArguments(job: MittagLefflerJob): Parameters<Addon['mittagLeffler']> {
    const { plan, withWideSeries, panels, z, result } = job;
    const packed = packPlan(plan, withWideSeries);
    return [
      packed,
      panels,
      z.re,
      z.im,
      result.re,
      result.im,
      this.instructionSetIndex(),
      settings().threads,
    ];
  }

  /** Room for the spectrum, if the plan needs one and has none for this instruction set. */
  private freshSpectrum(plan: HistoryPlan): HistoryPlan['spectrum'] {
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
