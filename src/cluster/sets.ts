import { failure } from '../core/errors';
import { MAX_SWEEP_SETS } from '../core/limits';
import { readParamSets } from '../solvers/arguments';
import { toData } from './protocol';

/** The parameter sets of a sweep, or the one set of a plain problem. They have the same names, so the first can stand for all in a check. */
export function readSets(params: unknown): unknown[] {
  const count = Array.isArray(params) ? params.length : 1;
  if (count >= 1 && count <= MAX_SWEEP_SETS) return readParamSets(params, new Set()).map(toData);
  throw failure(
    count === 0 ? 'TOO_SHORT' : 'TOO_LARGE',
    `Expected 1 to ${MAX_SWEEP_SETS} sets in params, received ${count}.`,
  );
}
