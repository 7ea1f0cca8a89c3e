import { flatValues, inspectArray } from '../core/arrays';
import { failure, unexpected } from '../core/errors';
import { MAX_PLOT_SERIES } from '../core/limits';

export function checkCount(name: string, count: number): void {
  if (count >= 1 && count <= MAX_PLOT_SERIES) return;
  throw failure(
    count < 1 ? 'TOO_SHORT' : 'TOO_LARGE',
    `Expected 1 to ${MAX_PLOT_SERIES} ${name} in a plot, received ${count}.`,
  );
}

export function readSamples(name: string, given: unknown, length?: number): Float64Array {
  const array = inspectArray(name, given);
  if (array?.shape.length !== 1 || array.size === 0)
    throw unexpected('INVALID_TYPE', name, 'one series of numbers', given);
  if (array.size === (length ?? array.size)) return flatValues(array);
  throw failure(
    'INVALID_SHAPE',
    `Expected ${length ?? 0} values for ${name}, received ${array.size}.`,
  );
}
