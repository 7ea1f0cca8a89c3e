import { type ArrayArgument, inspectArray } from '../core/arrays';
import type { MathMatrix, NdArray, NestedSamples, Samples } from '../core/arrays';
import { failure, unexpected } from '../core/errors';
import { type EvenGrid, inspectGrid, readEvenGrid } from '../core/grid';
import type { Steps } from '../core/steps';
import { checkLength } from './history/planner';
import type { CallOptions } from './options';

export type RealFunction = (t: number) => number;

/** What an operator acts on: one series, a function to sample on the grid, or many series. */
export type Input = Samples | RealFunction | NdArray | NestedSamples | MathMatrix;

/** One series gives a Float64Array and many give an NdArray. A mathjs Matrix can be either. */
export type Output<F extends Input> = F extends Samples | RealFunction
  ? Float64Array
  : F extends MathMatrix
    ? Float64Array | NdArray
    : NdArray;

/** The arguments f and x of a call: checked, but for the values of f, and not yet copied. */
export interface Operand {
  readonly source: ArrayArgument | { readonly f: RealFunction; readonly grid: EvenGrid };
  readonly shape: readonly number[];
  readonly size: number;
  /** The samples in a series, and how far apart they lie. */
  readonly length: number;
  readonly stride: number;
  readonly step: number;
  /** Whether the result is an NdArray. */
  readonly many: boolean;
}

const POINTS_PER_STEP = 256;

function readFunction(f: RealFunction, x: unknown, options: Readonly<CallOptions>): Operand {
  const points = inspectGrid(x);
  if (typeof points === 'number') {
    const advice = 'A step does not say where to stop sampling the function f.';
    throw unexpected('INVALID_TYPE', 'x', 'an array of points', x, advice);
  }
  const { shape, size } = points;
  readAxis(options.axis, shape);
  checkLength(options.algorithm, size);
  const grid = readEvenGrid(points);
  return {
    source: { f, grid },
    shape,
    size,
    length: size,
    stride: 1,
    step: grid.step,
    many: false,
  };
}

function readAxis(axis: number, shape: readonly number[]): number {
  const rank = shape.length;
  if (axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis;
  const expected = `an axis from ${-rank} to ${rank - 1}`;
  throw unexpected(
    'INVALID_VALUE',
    'options.axis',
    expected,
    axis,
    `f has shape [${String(shape)}].`,
  );
}

export function readOperand(f: unknown, x: unknown, options: Readonly<CallOptions>): Operand {
  if (typeof f === 'function') return readFunction(f as RealFunction, x, options);
  const source = inspectArray('f', f);
  if (source === undefined) {
    const expected = 'samples, a function, an NdArray, nested arrays or a mathjs Matrix';
    const advice = 'The functions take (x, f, alpha), and the method compute takes (f, x).';
    throw unexpected('INVALID_TYPE', 'f', expected, f, advice);
  }
  const { shape, size } = source;
  if (size === 0) {
    throw failure('TOO_SHORT', `Expected values in f, received shape [${String(shape)}].`);
  }
  const axis = readAxis(options.axis, shape);
  const length = shape[axis];
  let stride = 1;
  for (let later = axis + 1; later < shape.length; later++) stride *= shape[later];
  checkLength(options.algorithm, length);

  const grid = inspectGrid(x);
  if (typeof grid !== 'number' && grid.size !== length) {
    const where = shape.length > 1 ? ` along axis ${axis}` : '';
    throw failure(
      'INVALID_SHAPE',
      `Expected one point of x for each sample of f, but x has ${grid.size} and f has ` +
        `${length}${where}.`,
    );
  }
  const step = typeof grid === 'number' ? grid : readEvenGrid(grid).step;
  return { source, shape, size, length, stride, step, many: shape.length > 1 || source.isNdArray };
}

/** Replaces each point in `values` by the value of f there. */
function* evaluate(f: RealFunction, values: Float64Array): Steps<Float64Array> {
  for (let i = 0; i < values.length; i++) {
    const value: unknown = f(values[i]);
    if (typeof value !== 'number' || !Number.isFinite(value)) {
      const kind = typeof value === 'number' ? 'NON_FINITE' : 'INVALID_TYPE';
      const name = `f(x[${i}]) = f(${values[i]})`;
      throw unexpected(kind, name, 'a finite number', value);
    }
    values[i] = value;
    if (i % POINTS_PER_STEP === POINTS_PER_STEP - 1) yield;
  }
  return values;
}

/** Samples f on the grid into `to`. The grid is read at once, and f in the steps that follow. */
export function sample(f: RealFunction, grid: EvenGrid, to: Float64Array): Steps<Float64Array> {
  const { points, step } = grid;
  to.set(points);
  if (grid.rounded) for (let i = 1; i < to.length - 1; i++) to[i] = points[0] + i * step;
  return evaluate(f, to);
}
