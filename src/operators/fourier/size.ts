import { failure } from '../../core/errors';
import { checkSize, MAX_FOURIER_LENGTH } from '../../core/limits';
import type { CallOptions } from '../options';

/** Zeros enough for a heat kernel to be smooth on the grid by the time that it has crossed them. */
const LEAST_PADDING = 32;

export function periodFor({ boundary }: CallOptions, length: number): number {
  return boundary === 'periodic' ? length : 2 * Math.max(length, LEAST_PADDING);
}

/** Throws if these options call for a Fourier method, and the array is too large for it. */
export function checkFourierSize(
  options: CallOptions,
  shape: readonly number[],
  axes: readonly number[],
): void {
  if (options.boundary !== 'periodic' && options.scheme !== 'fourier' && axes.length === 1) return;
  const padded = shape.map((length, axis) =>
    axes.includes(axis) ? periodFor(options, length) : length,
  );
  const longest = Math.max(...axes.map((axis) => padded[axis]));
  if (longest > MAX_FOURIER_LENGTH) {
    throw failure(
      'TOO_LARGE',
      `Expected at most ${MAX_FOURIER_LENGTH} samples a series in f for a Fourier method, padding included, received ${longest}.`,
    );
  }
  checkSize(
    'f with its padding',
    padded.reduce((size, length) => size * length),
  );
}
