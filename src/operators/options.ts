import { isFloat64Array } from 'node:util/types';

import { HISTORY_ALGORITHMS } from '../backends/history-plan';
import type { NdArray } from '../core/arrays';
import { readChoice, unexpected } from '../core/errors';
import { forEachOption, readSignal } from '../core/options';
import { BACKEND_TYPES, type BackendType } from '../core/settings';
import type { Definition } from './definition';
import type { Algorithm } from './history/planner';

/** Options that an operator can hold. Those of a call override them. */
export interface OperatorOptions {
  /** Where to run. The default is `BackendManager.getCurrentBackend()`. */
  backend?: BackendType;
  algorithm?: Algorithm;
  /** The discretisation: `'grunwald'`, `'l1'` or `'trapezoid'`, whichever the definition has. */
  scheme?: string;
  /** The axis along which many series run. Negative counts from the end; the default is −1. */
  axis?: number;
  /** Bits of floating-point precision. */
  precision?: 64;
  /**
   * Riemann–Liouville derivative only: the first value, where the derivative is infinite.
   * `'finite'`, the default, gives f(a)·h^−α and `'limit'` gives ±Infinity.
   */
  atTerminal?: 'finite' | 'limit';
}

export interface Options extends OperatorOptions {
  /** Where to write the result: as many values as f has. It may be f itself. */
  out?: Float64Array | NdArray;
}

export interface AsyncOptions extends Options {
  signal?: AbortSignal;
}

/** Checked options, with their defaults. */
export interface CallOptions {
  backend: BackendType | undefined;
  algorithm: Algorithm;
  axis: number;
  atTerminal: 'finite' | 'limit';
  out: Float64Array | NdArray | undefined;
  signal: AbortSignal | undefined;
}

export const DEFAULT_OPTIONS: Readonly<CallOptions> = {
  backend: undefined,
  algorithm: 'auto',
  axis: -1,
  atTerminal: 'finite',
  out: undefined,
  signal: undefined,
};

const ALGORITHMS: readonly Algorithm[] = ['auto', ...HISTORY_ALGORITHMS];
const OPERATOR_NAMES = ['backend', 'algorithm', 'scheme', 'axis', 'precision'];

/** The option names of a factory, a sync call and an async call. */
export const OPTION_NAMES = {
  operator: OPERATOR_NAMES,
  sync: [...OPERATOR_NAMES, 'out'],
  async: [...OPERATOR_NAMES, 'out', 'signal'],
} as const;

function readOut(value: unknown): Float64Array | NdArray {
  if (isFloat64Array(value)) return value;
  const { data, shape } = (value ?? {}) as Partial<NdArray>;
  if (isFloat64Array(data) && Array.isArray(shape)) return { data, shape };
  throw unexpected('INVALID_TYPE', 'options.out', 'a Float64Array or an NdArray', value);
}

function setOption(into: CallOptions, name: string, value: unknown, definition: Definition): void {
  switch (name) {
    case 'backend':
      into.backend = readChoice('options.backend', value, BACKEND_TYPES);
      break;
    case 'algorithm':
      into.algorithm = readChoice('options.algorithm', value, ALGORITHMS);
      break;
    case 'scheme':
      readChoice('options.scheme', value, [definition.scheme]);
      break;
    case 'axis':
      if (!Number.isInteger(value)) {
        throw unexpected('INVALID_TYPE', 'options.axis', 'a whole number', value);
      }
      into.axis = value as number;
      break;
    case 'precision':
      readChoice('options.precision', value, [64]);
      break;
    case 'atTerminal':
      into.atTerminal = readChoice('options.atTerminal', value, ['finite', 'limit'] as const);
      break;
    case 'out':
      into.out = readOut(value);
      break;
    case 'signal':
      into.signal = readSignal(value);
  }
}

/** Checks `given` and lays it over `defaults`. An option that is undefined counts as not given. */
export function readOptions(
  given: unknown,
  names: readonly string[],
  definition: Definition,
  defaults: Readonly<CallOptions>,
): Readonly<CallOptions> {
  if (given === undefined) return defaults;
  const known = definition.terminalLimit ? [...names, 'atTerminal'] : names;
  const options = { ...defaults };
  forEachOption(given, known, (name, value) => {
    setOption(options, name, value, definition);
  });
  return options;
}
