import type { NdArray } from '../../core/arrays';
import type { Order } from '../../core/order';
import type { BackendType, Precision } from '../../core/settings';
import type { Noise } from '../../noise/processes';
import type { Formula, Params } from '../arguments';

/** The array x is reused from call to call. */
export type SdeFunction<Result> = (t: number, x: Float64Array, params: Params) => Result;

export type SdeScheme = 'euler' | 'hybrid' | 'implicit';

/** X(t) = x0 + ∫ (t − s)^(α−1)·drift ds / Γ(α) + ∫ (t − s)^(γ−1)·diffusion dW / Γ(γ), in Itô's sense. */
export interface SdeProblem {
  /** α, up to 2: one for all components, or one for each. */
  alpha: Order | ArrayLike<number>;
  /** γ, above ½ and up to 2. The default is α. */
  noiseOrder?: Order | ArrayLike<number>;
  /** A function, or an expression for each component in t, the params, and x or x1, x2, … */
  drift: SdeFunction<number | ArrayLike<number>> | Formula | readonly Formula[];
  /** One value for each component, which then has a noise of its own; or a row of `noises` values for each. */
  diffusion:
    | SdeFunction<number | ArrayLike<number> | ArrayLike<ArrayLike<number>>>
    | Formula
    | readonly Formula[]
    | readonly (readonly Formula[])[];
  /** The columns of a diffusion matrix, needed if a function gives it. With 1, all components share one noise. */
  noises?: number;
  /** The correlation matrix of the noises. */
  correlation?: ArrayLike<ArrayLike<number>>;
  x0: number | ArrayLike<number>;
  tSpan: readonly [number, number];
  /** Give one of these two. */
  steps?: number;
  step?: number;
  /** `'hybrid'` is for rough noise that is correlated, and `'implicit'` for stiff drift too. The default is `'euler'`. */
  scheme?: SdeScheme;
  /** 32 sums the history and draws the noise in float32, which gives a seed other paths. The default is 64. */
  precision?: Precision;
  /** The default is 1, or the number in `increments`. */
  paths?: number;
  /** The number of the first path, 0 by default: an ensemble can be run in parts. */
  firstPath?: number;
  /** A whole number. Without one, a seed is drawn and returned. */
  seed?: number;
  /** What stands for W. The default is Brownian motion. */
  noise?: Noise;
  /** The caller's own ΔW, as [paths, steps, noises]. */
  increments?: NdArray;
  /** Whether each odd path takes the noise of the one before, with the opposite sign. */
  antithetic?: boolean;
  /** Expressions or functions of the last state, whose means are wanted. */
  observables?: Readonly<Record<string, Formula | SdeFunction<number>>>;
  /** Whether to estimate the error of the time step, from a run with half the steps and the same noise. */
  estimateBias?: boolean;
  /** `false` leaves `final` empty, so that no memory grows with the paths. */
  keepFinal?: boolean;
  /** Whether to return the paths themselves. */
  keepPaths?: boolean;
  /** The probabilities at which to return quantiles. */
  quantiles?: ArrayLike<number>;
  /** Paths and quantiles are for every so many steps, and the last. The default is 1. */
  every?: number;
  /** A path that turns NaN or infinite is an error, the default, or is left out and listed. */
  onNonFinite?: 'throw' | 'exclude';
  params?: Params;
  /** Named expressions, which the others may use. */
  define?: Readonly<Record<string, Formula>>;
  backend?: BackendType;
}

/** A Monte Carlo mean. */
export interface Estimate {
  mean: number;
  /** NaN for a single sample. */
  standardError: number;
  /** With `estimateBias`: the mean with half the steps, less `mean`; and the standard error of that. */
  bias?: number;
  biasStandardError?: number;
}

export interface SdeSolution {
  t: Float64Array;
  /** [steps + 1, components], over the paths that stayed finite. The variance divides by their number less 1. */
  mean: NdArray;
  variance: NdArray;
  /** [paths, components]. The row of a failed path is NaN. */
  final: NdArray;
  seed: number;
  /** The numbers of the paths that were left out, and the time at which each failed. */
  failed: { paths: number[]; times: number[] };
  observables?: Record<string, Estimate>;
  /** With `estimateBias`: [steps / 2 + 1, components]. At every second time, the mean with half the steps, less `mean`. */
  bias?: NdArray;
  /** The times of `paths` and `quantiles`. */
  sampleTimes?: Float64Array;
  /** [paths, samples, components]. A failed path is NaN throughout. */
  paths?: NdArray;
  /** [probabilities, samples, components] */
  quantiles?: NdArray;
}
