import type { ComplexArrays } from '../core/complex';
import type { HistoryPlan } from './history-plan';
import type { MittagLefflerPlan } from './mittag-leffler-plan';

/** A history sum along the middle axis of a row-major array of shape [any, length, stride]. */
export interface HistoryJob {
  readonly plan: HistoryPlan;
  readonly input: Float64Array;
  /** As long as the input, and apart from it. */
  readonly output: Float64Array;
  readonly length: number;
  readonly stride: number;
  readonly scale: number;
}

export interface MittagLefflerJob {
  readonly plan: MittagLefflerPlan;
  readonly withWideSeries: boolean;
  /** For real z only. */
  readonly panels: Float64Array | undefined;
  readonly z: ComplexArrays;
  /** Shaped as z, and apart from it. */
  readonly result: ComplexArrays;
}

/** What a backend can do. Kernels hold no mathematics: they execute plans. */
export interface Kernels {
  readonly name: 'js' | 'native';

  /** An array with arbitrary contents, in the memory that these kernels fill fastest. */
  allocate(length: number): Float64Array;

  /** Returns whether every result is finite, which it never is if an input is not. */
  historySum(job: HistoryJob): boolean;

  /** Leaves the event loop free. Nobody else may hold the job's arrays until it settles. */
  historySumAsync(job: HistoryJob, signal: AbortSignal | undefined): Promise<boolean>;

  /** Writes NaN where no method of the plan is accurate enough. Returns whether there is none. */
  mittagLeffler(job: MittagLefflerJob): boolean;

  mittagLefflerAsync(job: MittagLefflerJob, signal: AbortSignal | undefined): Promise<boolean>;
}
