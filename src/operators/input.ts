import {
  type ArrayArgument,
  type FloatArray,
  inspectArray,
  isArrayLike,
  type MathMatrix,
  type NdArray,
  type NestedSamples,
  type Samples,
} from '../core/arrays';
import { failure, unexpected } from '../core/errors';
import { type GridAxis, inspectGrid, readGrid } from '../core/grid';
import { type Layout, layoutOf } from '../core/layout';
import { readAxisOf } from '../core/options';
import { inPieces, type Steps } from '../core/steps';
import { checkLength } from '../history/even/planner';
import type { RealFunction } from './definition';
import { checkFourierSize } from './fourier/size';
import type { CallOptions } from './options';

/** What an operator acts on: one series, a function to sample on the grid, or many series. */
export type Input = Samples | RealFunction | NdArray<FloatArray> | NestedSamples | MathMatrix;

/** One series gives a Float64Array and many give an NdArray. A mathjs Matrix can be either. */
export type Output<F extends Input, Data extends FloatArray = Float64Array> = F extends
  Samples | RealFunction
  ? NoInfer<Data>
  : F extends MathMatrix
    ? NoInfer<Data | NdArray<Data>>
    : NoInfer<NdArray<Data>>;

/** The arguments f and x of a call: checked, but for the values of f, and not yet copied. */
export interface Operand extends Layout {
  readonly name: string;
  readonly source: ArrayArgument | RealFunction;
  readonly shape: readonly number[];
  readonly size: number;
  readonly axes: readonly number[];
  readonly grids: readonly GridAxis[];
  /** Whether the result is an NdArray. */
  readonly many: boolean;
}

function readAxes({ axis, axes }: CallOptions, shape: readonly number[]): number[] {
  if (axes === undefined) return [readAxisOf('options.axis', axis, shape)];
  const found = axes.map((each, i) => readAxisOf(`options.axes[${i}]`, each, shape));
  if (new Set(found).size === found.length) return found;
  throw failure(
    'INVALID_VALUE',
    `Expected different axes in options.axes, received [${String(axes)}].`,
  );
}

function readGridAlong(x: unknown, shape: readonly number[], axis: number): GridAxis {
  const grid = inspectGrid(x);
  if (typeof grid === 'number' || grid.size === shape[axis]) return readGrid(grid);
  const where = shape.length > 1 ? ` along axis ${axis}` : '';
  throw failure(
    'INVALID_SHAPE',
    `Expected one point of x for each sample of f, but x has ${grid.size} and f has ${shape[axis]}${where}.`,
  );
}

function readGrids(x: unknown, shape: readonly number[], axes: readonly number[]): GridAxis[] {
  if (axes.length === 1) return [readGridAlong(x, shape, axes[0])];
  if (typeof x === 'number') return axes.map((axis) => readGridAlong(x, shape, axis));
  if (isArrayLike(x) && x.length === axes.length)
    return axes.map((axis, i) => readGridAlong(x[i], shape, axis));
  throw unexpected('INVALID_TYPE', 'x', `a step, or ${axes.length} grids: one for each axis`, x);
}

function inspectInput(name: string, f: unknown, x: unknown): ArrayArgument {
  if (typeof f === 'function') {
    const points = inspectGrid(x);
    if (typeof points !== 'number') return points;
    const advice = `A step does not say where to stop sampling the function ${name}.`;
    throw unexpected('INVALID_TYPE', 'x', 'an array of points', x, advice);
  }
  const source = inspectArray(name, f);
  if (source === undefined) {
    const expected = 'samples, a function, an NdArray, nested arrays or a mathjs Matrix';
    const advice = 'The functions take (x, f, alpha), and the method compute takes (f, x).';
    throw unexpected('INVALID_TYPE', name, expected, f, name === 'f' ? advice : undefined);
  }
  if (source.size > 0) return source;
  throw failure(
    'TOO_SHORT',
    `Expected values in ${name}, received shape [${String(source.shape)}].`,
  );
}

export function readOperand(name: string, f: unknown, x: unknown, options: CallOptions): Operand {
  const array = inspectInput(name, f, x);
  const { shape, size } = array;
  const axes = readAxes(options, shape);
  const { length, stride } = layoutOf(shape, axes[0]);
  checkLength(options.algorithm, length);
  checkFourierSize(options, shape, axes);
  const source = typeof f === 'function' ? (f as RealFunction) : array;
  const many = source === array && (shape.length > 1 || array.isNdArray);
  return {
    name,
    source,
    shape,
    size,
    length,
    stride,
    axes,
    grids: readGrids(x, shape, axes),
    many,
  };
}

/** f, with a check of each value. `index` names the point of the grid, if it is one. */
export function valueOf(f: RealFunction, t: number, index?: number, name: string = 'f'): number {
  const value: unknown = f(t);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  const kind = typeof value === 'number' ? 'NON_FINITE' : 'INVALID_TYPE';
  const point = index === undefined ? '' : `${name}(x[${index}]) = `;
  throw unexpected(kind, `${point}${name}(${t})`, 'a finite number', value);
}

/** Replaces each point in `values` by the value of f there. */
export function* sample(f: RealFunction, values: Float64Array, name?: string): Steps<Float64Array> {
  yield* inPieces(
    values.length,
    (begin, end) => {
      for (let i = begin; i < end; i++) values[i] = valueOf(f, values[i], i, name);
    },
    256,
  );
  return values;
}
