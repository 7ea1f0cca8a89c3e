import { isArrayLike } from '../../core/arrays';
import { failure, unexpected } from '../../core/errors';
import { MAX_EQUATIONS } from '../../core/limits';
import { type Definitions, readDefinitions } from '../../expressions/define';
import { readEach } from '../arguments';
import type { OdeFunction } from './types';

export type Callback = OdeFunction<unknown>;

/** Formulas that are still to be parsed: one for each item, or one that is no array. */
export interface Texts {
  readonly name: string;
  readonly formulas: unknown;
}

/** The functions of a problem as the caller gave them, in their right shapes. Nothing here is the caller's to change. */
export interface Sources {
  readonly rhs: Callback | Texts;
  /** Its rows. */
  readonly jacobian: Callback | readonly Texts[] | 'numeric' | undefined;
  readonly events: readonly unknown[];
  readonly definitions: Definitions;
}

const MAX_EVENTS = 2 ** 16;

function readTexts(name: string, given: unknown, count: number): Texts {
  if (!isArrayLike(given)) {
    if (count === 1) return { name, formulas: given };
    throw unexpected(
      'INVALID_SHAPE',
      name,
      `a function or an array of ${count} expressions`,
      given,
    );
  }
  if (given.length !== count) throw unexpected('INVALID_SHAPE', name, `${count} value(s)`, given);
  return { name, formulas: Array.isArray(given) ? given.slice() : Array.from(given) };
}

function readJacobian(given: unknown, size: number): Sources['jacobian'] {
  if (given === undefined || given === 'numeric') return given;
  if (size > MAX_EQUATIONS)
    throw failure(
      'TOO_LARGE',
      `jacobian is a full matrix, for at most ${MAX_EQUATIONS} equations. Give jacobianPattern in its place.`,
    );
  if (typeof given === 'function') return given as Callback;
  if (size === 1 || (isArrayLike(given) && isArrayLike(given[0])))
    return readEach('jacobian', given, size, (name, row) => readTexts(name, row, size));
  throw unexpected(
    'INVALID_SHAPE',
    'jacobian',
    `a function, ${size} rows of expressions, or "numeric"`,
    given,
  );
}

export function readSources(
  { rhs, jacobian, events = [], define }: Record<string, unknown>,
  size: number,
): Sources {
  if (!Array.isArray(events))
    throw unexpected('INVALID_TYPE', 'events', 'an array of functions or expressions', events);
  if (events.length > MAX_EVENTS)
    throw unexpected('TOO_LARGE', 'events', `at most ${MAX_EVENTS}`, events);
  return {
    rhs: typeof rhs === 'function' ? (rhs as Callback) : readTexts('rhs', rhs, size),
    jacobian: readJacobian(jacobian, size),
    events: [...(events as unknown[])],
    definitions: readDefinitions(define),
  };
}
