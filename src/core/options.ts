import { isArrayLike } from './arrays';
import { describe, failure, readChoice, unexpected, unexpectedNumber } from './errors';

/** An object with any names, and no array. */
export function readObject(
  name: string,
  given: unknown,
  expected: string = 'an object',
): Record<string, unknown> {
  if (typeof given !== 'object' || given === null || isArrayLike(given))
    throw unexpected('INVALID_TYPE', name, expected, given);
  return given as Record<string, unknown>;
}

/** Calls `read` for each option in `given`. One that is undefined counts as not given. */
export function forEachOption(
  given: unknown,
  known: readonly string[],
  read?: (name: string, value: unknown) => void,
): void {
  if (given === undefined) return;
  const options = readObject('options', given);
  for (const name in options) {
    const value = options[name];
    if (value === undefined) continue;
    if (!known.includes(name)) {
      throw failure(
        'UNKNOWN_OPTION',
        `Unknown option ${describe(name)}. The options here are ${known.join(', ')}.`,
      );
    }
    read?.(name, value);
  }
}

export function readSignal(value: unknown): AbortSignal {
  const signal = value as Partial<AbortSignal> | null;
  if (typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function') {
    return signal as AbortSignal;
  }
  throw unexpected('INVALID_TYPE', 'options.signal', 'an AbortSignal', value);
}

/** A finite number, within the bounds if they are given. */
export function readNumber(
  name: string,
  value: unknown,
  least: number = -Number.MAX_VALUE,
  most: number = Number.MAX_VALUE,
): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  let expected = `a number from ${least} to ${most}`;
  if (most === Number.MAX_VALUE) {
    expected = least === -most ? 'a finite number' : `a finite number from ${least} up`;
  }
  throw unexpectedNumber('INVALID_VALUE', name, expected, value);
}

export function readWhole(name: string, value: unknown, least: number, most: number): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) {
    return value as number;
  }
  throw unexpectedNumber('INVALID_VALUE', name, `a whole number from ${least} to ${most}`, value);
}

/** An axis of this shape, counted from the start. A negative one counts from the end. */
export function readAxisOf(name: string, axis: unknown, shape: readonly number[]): number {
  const rank = shape.length;
  if (typeof axis === 'number' && Number.isInteger(axis) && axis >= -rank && axis < rank)
    return axis < 0 ? axis + rank : axis;
  const expected = `an axis from ${-rank} to ${rank - 1}`;
  throw unexpectedNumber('INVALID_VALUE', name, expected, axis, `The shape is [${String(shape)}].`);
}

/** An object of named arguments, which may have only these names. */
export function readRecord(
  name: string,
  given: unknown,
  known: readonly string[],
): Record<string, unknown> {
  const record = readObject(name, given);
  forEachOption(record, known);
  return record;
}

export function readFlag(name: string, value: unknown, otherwise: boolean = false): boolean {
  return readChoice(name, value ?? otherwise, [false, true]);
}

/** From 0 up to, but not, 1. */
export function readFraction(name: string, value: unknown): number {
  if (value !== 1) return readNumber(name, value, 0, 1);
  throw unexpected('INVALID_VALUE', name, 'a number below 1', value);
}

export function readFunction<F>(name: string, value: F): F {
  if (typeof value === 'function') return value;
  throw unexpected('INVALID_TYPE', name, 'a function', value);
}

export function readPositive(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < Infinity) return value;
  throw unexpectedNumber('INVALID_VALUE', name, 'a positive, finite number', value);
}

/** One that is not given is drawn at random. */
export function readSeed(seed: unknown): number {
  return seed === undefined
    ? Math.floor(Math.random() * 2 ** 48)
    : readWhole('seed', seed, 0, Number.MAX_SAFE_INTEGER);
}
