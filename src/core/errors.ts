import { isTypedArray } from 'node:util/types';

/** The class of error that each code is thrown as. docs/errors.md explains the codes. */
const ERROR_CLASSES = {
  INVALID_TYPE: TypeError,
  UNKNOWN_OPTION: TypeError,
  INVALID_VALUE: RangeError,
  INVALID_ORDER: RangeError,
  INVALID_GRID: RangeError,
  UNEVEN_GRID: RangeError,
  INVALID_SHAPE: RangeError,
  NON_FINITE: RangeError,
  TOO_SHORT: RangeError,
  TOO_LARGE: RangeError,
  OUT_OF_DOMAIN: RangeError,
  NOT_SUPPORTED: RangeError,
  INVALID_STATE: RangeError,
  INVALID_EXPRESSION: SyntaxError,
  BLOW_UP: RangeError,
  NO_CONVERGENCE: RangeError,
  OVERFLOW: RangeError,
  OUT_OF_MEMORY: RangeError,
  BACKEND_UNAVAILABLE: Error,
  MISSING_PACKAGE: Error,
  INVALID_FILE: Error,
  CLUSTER: Error,
  TIMEOUT: Error,
  GPU: Error,
  ABORTED: Error,
} as const;

type ErrorKind = keyof typeof ERROR_CLASSES;

/** Undefined unless this is one of our codes. */
export function kindOf(code: unknown): ErrorKind | undefined {
  return (Object.keys(ERROR_CLASSES) as ErrorKind[]).find((kind) => code === `ERR_HPFRACC_${kind}`);
}

export function failure(kind: ErrorKind, message: string, options?: ErrorOptions): Error {
  return Object.assign(new ERROR_CLASSES[kind](message, options), { code: `ERR_HPFRACC_${kind}` });
}

/** A short description of any value, which never runs the value's own conversions. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
    case 'bigint':
      return `${String(value)}n`;
    case 'function':
      return 'a function';
    case 'object':
      if (value === null) return 'null';
      if (Array.isArray(value)) return `an array of length ${value.length}`;
      if (isTypedArray(value)) return `${value[Symbol.toStringTag]}(${value.length})`;
      return 'an object';
    default:
      return String(value);
  }
}

/** "Expected X for name, received Y", and what to try. */
export function unexpected(
  kind: ErrorKind,
  name: string,
  expected: string,
  received: unknown,
  advice?: string,
): Error {
  const message = `Expected ${expected} for ${name}, received ${describe(received)}.`;
  return failure(kind, advice === undefined ? message : `${message} ${advice}`);
}

/** As `unexpected`, for an argument that must be a number. `kind` is for one that is. */
export function unexpectedNumber(
  kind: ErrorKind,
  name: string,
  expected: string,
  received: unknown,
  advice?: string,
): Error {
  return unexpected(
    typeof received === 'number' ? kind : 'INVALID_TYPE',
    name,
    expected,
    received,
    advice,
  );
}

/** Returns `value` if it is one of `choices`. */
export function readChoice<T extends string | number | boolean>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  const kind = typeof value === typeof choices[0] ? 'INVALID_VALUE' : 'INVALID_TYPE';
  const listed = choices.map(describe).join(', ');
  throw unexpected(kind, name, choices.length > 1 ? `one of ${listed}` : listed, value);
}

/** Named as Node names its own, so that `error.name === 'AbortError'` covers both. */
export function abortError(signal: AbortSignal): Error {
  const error = failure('ABORTED', 'The call was aborted.', { cause: signal.reason });
  error.name = 'AbortError';
  return error;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}
