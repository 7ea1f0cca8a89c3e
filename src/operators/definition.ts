import type { GridAxis } from '../core/grid';
import type { Layout } from '../core/layout';
import type { Steps } from '../core/steps';
import type { Recipe } from '../history/scheme';
import type { Kernels } from '../kernels/kernels';
import type { CallOptions, OptionName } from './options';

export type RealFunction = (t: number) => number;

/** What an operator is applied to, but for the values. */
export interface Problem extends Layout {
  readonly alpha: number;
  readonly options: CallOptions;
  readonly kernels: Kernels;
  readonly shape: readonly number[];
  /** The axes that it acts on and the grid of each. The layout and `grid` are those of the first. */
  readonly axes: readonly number[];
  readonly grids: readonly GridAxis[];
  readonly grid: GridAxis;
}

/** Gives a new array, and leaves the input as it is. */
export type Procedure = (problem: Problem, input: Float64Array) => Steps<Float64Array>;

/** One discretisation of a definition, with its terminal on the left if it has one. */
export interface Scheme {
  /** p, where the error for a smooth function falls like h^p. Infinity if faster than any power. */
  readonly convergenceOrder: (alpha: number) => number;
  /** Set if lower than the definition's. */
  readonly maxOrder?: number;
  /** Set if on an even grid it is one causal history sum, which can also be streamed. */
  readonly sum?: (alpha: number, step: number, options: CallOptions) => Recipe;
  /** Any other way on an even grid. */
  readonly even?: Procedure;
  readonly uneven?: Procedure;
  readonly periodic?: Procedure;
  /** Set if it samples the function f by itself, and then gives results at any points. */
  readonly ofFunction?: (
    alpha: number,
    f: RealFunction,
    points: Float64Array,
  ) => Steps<Float64Array>;
}

/** One definition of a fractional derivative or integral. catalogue.ts lists them all. */
export interface Definition {
  /** Set if lower than the library's limit. */
  readonly maxOrder?: number;
  /** The options that it takes beyond those of every operator, and the ones that must be given. */
  readonly options: readonly OptionName[];
  readonly required?: readonly OptionName[];
  /** The first is the default. */
  readonly schemes: Readonly<Record<string, Scheme>>;
  /** The default of the option `side`, if not the left. */
  readonly side?: 'right';
  /** Set if it acts in the variable ln x. */
  readonly logarithmic?: true;
  /** Set if the first value stands in for an infinite one: puts the true limit there instead. */
  readonly terminalLimit?: (alpha: number) => (forward: readonly number[]) => number;
  /** Throws if the options do not suit the order, and may name a definition that they make it. */
  readonly resolve?: (alpha: number, options: CallOptions) => Definition | undefined;
}
