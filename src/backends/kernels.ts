import type { ComplexArrays } from '../core/complex';
import { failure } from '../core/errors';
import type { BackendType } from '../core/settings';
import { either, type Steps } from '../core/steps';
import type { EnsembleJob } from './ensemble-job';
import type { ExplicitOdeJob } from './explicit-ode-job';
import type { ExponentialPlan } from './exponential-plan';
import type { HartleyPlan } from './hartley-plan';
import type { HistoryPlan } from './history-plan';
import type { MittagLefflerPlan } from './mittag-leffler-plan';
import type { Work } from './work';
import type { ChebyshevJob, MapJob, ProductJob } from './tensor-jobs';

/** Values in a huge page: a shorter array cannot hold one. */
export const HUGE_PAGE_LENGTH = 2 ** 18;

/** The series along the middle axis of a row-major array of shape [any, length, stride]. */
export interface Batch {
  readonly input: Float64Array;
  /** As long as the input, and apart from it. */
  readonly output: Float64Array;
  readonly length: number;
  readonly stride: number;
}

export interface HistoryJob extends Batch {
  readonly plan: HistoryPlan;
  readonly scale: number;
  /** Whether each series, and its result, runs from its last element to its first. */
  readonly backwards?: boolean;
}

/**
 * The next piece of a multipole sum. The input is the stream's first leaf, the two leaves before
 * the open one, and all from there on; or the whole stream, while that is no longer.
 */
export interface StreamJob extends HistoryJob {
  readonly stride: 1;
  /** Where the open leaf starts in the input, and its number in the stream. */
  readonly begin: number;
  readonly leaf: number;
  /** [levels, moments | locals, 2·nodes], at first zero. Each leaf that is complete updates it. */
  readonly tree: Float64Array;
}

export interface ExponentialJob {
  readonly plan: ExponentialPlan;
  /** [cells] */
  readonly widths: Float64Array;
  /** [series, cells, terms] */
  readonly coefficients: Float64Array;
  /** [series]: the weight of a δ in the source at the first point. */
  readonly impulses: Float64Array;
  /** [series, cells], to be added to. */
  readonly sums: Float64Array;
}

export interface HartleyJob extends Batch {
  readonly plan: HartleyPlan;
}

export interface MittagLefflerJob {
  readonly plan: MittagLefflerPlan;
  /** Compiled kernels need all of it planned beforehand. JS plans what it uses, and always has it. */
  readonly withWideSeries: boolean;
  /** For real z only. */
  readonly panels: Float64Array | undefined;
  readonly z: ComplexArrays;
  /** Shaped as z, and apart from it. */
  readonly result: ComplexArrays;
}

export interface Kernel<Job> {
  run(job: Job): boolean;
  /** Leaves the event loop free. Nobody else may hold the job's arrays until it settles. */
  runAsync(job: Job, signal: AbortSignal | undefined): Promise<boolean>;
}

/** What a backend can do. Kernels hold no mathematics: they execute plans. */
export interface Kernels {
  readonly name: BackendType;
  /** The instruction set or the device. */
  readonly hardware?: string;

  /** Why it cannot take this work, if it cannot. */
  refusal?(work: Work): string | undefined;

  /** An array with arbitrary contents, in the memory that these kernels fill fastest. */
  allocate(length: number): Float64Array;

  /** These two give whether every result is finite, which it never is if an input is not. */
  readonly historySum: Kernel<HistoryJob>;
  resumeSum(job: StreamJob): boolean;

  /** These five always give true. */
  readonly exponentialSum: Kernel<ExponentialJob>;
  readonly hartley: Kernel<HartleyJob>;
  readonly product: Kernel<ProductJob>;
  readonly map: Kernel<MapJob>;
  readonly chebyshev: Kernel<ChebyshevJob>;

  /** Writes NaN where no method of the plan is accurate enough, and gives whether there is none. */
  readonly mittagLeffler: Kernel<MittagLefflerJob>;

  /** Gives whether every path stayed finite. What a failed path leaves in the results is arbitrary. */
  readonly ensemble: Kernel<EnsembleJob>;

  /** Gives whether the solution stayed finite. Without it, a solver takes the steps by itself. */
  readonly explicitOde?: Kernel<ExplicitOdeJob>;
}

export function cpuOnly(what: string): Error {
  return failure(
    'NOT_SUPPORTED',
    `The gpu backend has no kernel for ${what}. Give the backend "auto" or "native" for this call.`,
  );
}

export function perform<Job>(kernel: Kernel<Job>, job: Job): Steps<boolean> {
  return either(
    () => kernel.run(job),
    (signal) => kernel.runAsync(job, signal),
  );
}
