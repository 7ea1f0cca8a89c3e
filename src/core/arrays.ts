import { isFloat64Array, isTypedArray } from 'node:util/types';

import { failure, unexpected } from './errors';
import { checkSize, MAX_DIMENSIONS } from './limits';
import { allocate } from './memory';

export type FloatArray = Float64Array | Float32Array;

/** Many values in one array, in row-major order: the last index varies fastest. */
export interface NdArray<Data extends FloatArray = Float64Array> {
  data: Data;
  shape: number[];
}

/** One series: a plain array or any typed array. */
export type Samples = ArrayLike<number> | BigInt64Array | BigUint64Array;

export type NestedSamples = readonly (Samples | NestedSamples)[];

/** What is used of a mathjs Matrix, dense or sparse. */
export interface MathMatrix {
  size(): number[];
  toArray(): unknown[];
}

/** An array argument whose shape is known and within the limits, but which is not yet copied. */
export interface ArrayArgument {
  readonly name: string;
  readonly shape: readonly number[];
  readonly size: number;
  /** Where the values are: flat, or nested as `shape` says. */
  readonly values: ArrayLike<unknown> | MathMatrix;
  /** Whether the argument was an NdArray, whose values are flat whatever its shape. */
  readonly isNdArray: boolean;
}

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const { length } = value as { length?: unknown };
  return Number.isInteger(length) && (length as number) >= 0;
}

function isMathMatrix(value: unknown): value is MathMatrix {
  return (value as { isMatrix?: unknown } | null | undefined)?.isMatrix === true;
}

function nestedShape(name: string, array: ArrayLike<unknown>): number[] {
  const shape = [array.length];
  for (let item = array[0]; isArrayLike(item); item = item[0]) {
    if (shape.push(item.length) > MAX_DIMENSIONS) throw tooManyDimensions(name);
  }
  return shape;
}

function tooManyDimensions(name: string): Error {
  return failure('TOO_LARGE', `Expected at most ${MAX_DIMENSIONS} dimensions for ${name}.`);
}

function readShape(name: string, shape: unknown): number[] {
  if (!isArrayLike(shape) || shape.length === 0) {
    throw unexpected('INVALID_TYPE', `${name}.shape`, 'an array of lengths', shape);
  }
  if (shape.length > MAX_DIMENSIONS) throw tooManyDimensions(name);
  return Array.from(shape, (length, i): number => {
    if (Number.isInteger(length) && (length as number) >= 0) return length as number;
    throw unexpected('INVALID_SHAPE', `${name}.shape[${i}]`, 'a length', length);
  });
}

function sized(
  name: string,
  shape: number[],
  values: ArrayArgument['values'],
  isNdArray: boolean,
): ArrayArgument {
  let size = 1;
  for (const length of shape) size *= length;
  // An empty array is still walked, so its other lengths count too.
  checkSize(name, size > 0 ? size : shape.reduce((all, length) => all * (length || 1), 1));
  return { name, shape, size, values, isNdArray };
}

/** Finds the shape of an array in any accepted form. Returns undefined if it is no array. */
export function inspectArray(name: string, value: unknown): ArrayArgument | undefined {
  if (isArrayLike(value)) return sized(name, nestedShape(name, value), value, false);
  if (isMathMatrix(value)) return sized(name, readShape(name, value.size()), value, false);
  if (typeof value !== 'object' || value === null || !('data' in value)) return undefined;

  const { data, shape } = value as { data: unknown; shape?: unknown };
  if (!isArrayLike(data)) throw unexpected('INVALID_TYPE', `${name}.data`, 'an array', data);
  const array = sized(name, readShape(name, shape), data, true);
  if (array.size === data.length) return array;
  throw failure(
    'INVALID_SHAPE',
    `Expected ${array.size} values in ${name}.data for shape [${String(array.shape)}], ` +
      `received ${data.length}.`,
  );
}

/** As `f[2][7]`, for the element at a flat index, or for the row around it at a lesser depth. */
export function elementName(
  { name, shape }: Pick<ArrayArgument, 'name' | 'shape'>,
  index: number,
  depth: number = shape.length,
): string {
  let subscripts = '';
  for (let axis = shape.length - 1, rest = index; axis >= 0; axis--) {
    if (axis < depth) subscripts = `[${rest % shape[axis]}]${subscripts}`;
    rest = Math.floor(rest / shape[axis]);
  }
  return name + subscripts;
}

function copyRow(
  array: ArrayArgument,
  row: ArrayLike<unknown>,
  to: Float64Array,
  offset: number,
): void {
  if (isTypedArray(row)) {
    if (typeof row[0] === 'number') to.set(row as ArrayLike<number>, offset);
    else for (let i = 0; i < row.length; i++) to[offset + i] = Number(row[i]);
    return;
  }
  for (let i = 0, length = row.length; i < length; i++) {
    const value = row[i];
    if (typeof value !== 'number') {
      throw unexpected('INVALID_TYPE', elementName(array, offset + i), 'a number', value);
    }
    to[offset + i] = value;
  }
}

/** Copies the values into `to`, checking that they are numbers and that no row is ragged. */
export function copyValues(array: ArrayArgument, to: Float64Array): Float64Array {
  const shape = array.isNdArray ? [array.size] : array.shape;
  const visit = (item: unknown, depth: number, offset: number, size: number): void => {
    const length = shape[depth];
    if (!isArrayLike(item) || item.length !== length) {
      const expected = `an array of length ${length}`;
      throw unexpected('INVALID_SHAPE', elementName(array, offset, depth), expected, item);
    }
    if (depth === shape.length - 1) {
      copyRow(array, item, to, offset);
      return;
    }
    const inner = size / length;
    for (let i = 0; i < length; i++) visit(item[i], depth + 1, offset + i * inner, inner);
  };
  visit(isMathMatrix(array.values) ? array.values.toArray() : array.values, 0, 0, array.size);
  return to;
}

/** The values in one Float64Array: the caller's own, if that is what came. */
export function flatValues(array: ArrayArgument): Float64Array {
  return isFloat64Array(array.values) ? array.values : copyValues(array, allocate(array.size));
}

/** Throws for the first value that is NaN or infinite. */
export function checkFinite(
  array: Pick<ArrayArgument, 'name' | 'shape'>,
  values: Float64Array,
  advice?: string,
): void {
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    throw unexpected('NON_FINITE', elementName(array, i), 'a finite number', values[i], advice);
  }
}

export function allFinite(values: Float64Array): boolean {
  let faults = 0;
  for (let i = 0; i < values.length; i++) faults += values[i] * 0;
  return faults === 0;
}
