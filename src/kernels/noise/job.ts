/** How increments are computed from random numbers. The job's scale multiplies them. */
export type Process =
  /** scale·(a standard normal number) + decay·(the sum of the increments so far) */
  | { readonly kind: 'ornstein_uhlenbeck'; readonly decay: number }
  /** By the method of Chambers, Mallows and Stuck. `shift` is atan(skewness·tan(π·stability/2)). */
  | {
      readonly kind: 'stable';
      readonly stability: number;
      readonly skewness: number;
      readonly shift: number;
    }
  /**
   * The first values of the Hartley transform of standard normal numbers times `roots`. There are
   * twice as many roots as the least power of two that holds the steps.
   */
  | { readonly kind: 'circulant'; readonly roots: Float64Array };

/** Each series depends on the seed, its path and its component alone. */
export interface NoiseJob {
  readonly process: Process;
  /** At stability 1 it is the step, which also moves the increments of a skewed process. */
  readonly scale: number;
  readonly seed: number;
  readonly firstPath: number;
  readonly steps: number;
  readonly noises: number;
  /** Whether to write 0 and then the running sums of the increments. */
  readonly summed: boolean;
  /** [paths, steps, noises], or [paths, steps + 1, noises] if summed. */
  readonly output: Float64Array;
}

/** The number of a process and its parameters, as native/kernels/noise/job.h reads them. */
export function packProcess(process: Process): [number, Float64Array] {
  switch (process.kind) {
    case 'ornstein_uhlenbeck':
      return [0, Float64Array.of(process.decay)];
    case 'stable':
      return [1, Float64Array.of(process.stability, process.skewness, process.shift)];
    case 'circulant':
      return [2, process.roots];
  }
}
