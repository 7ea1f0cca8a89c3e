import { isFloat32Array, isFloat64Array } from 'node:util/types';

import type { FloatArray, NdArray } from '../core/arrays';
import { readChoice, unexpected } from '../core/errors';
import { forEachOption, readNumber, readSignal } from '../core/options';
import { BACKEND_TYPES, type BackendType, type Precision, readPrecision } from '../core/settings';
import type { Algorithm } from '../history/even/planner';
import { HISTORY_ALGORITHMS } from '../kernels/history-sum/plan';

/** Options that an operator can hold. Those of a call override them. */
export interface OperatorOptions {
  /** Where to run. The default is `BackendManager.getCurrentBackend()`. */
  backend?: BackendType;
  algorithm?: Algorithm;
  /** The discretisation. `getMethodProperties` lists those of a definition, the default first. */
  scheme?: string;
  /** The axis along which many series run. Negative counts from the end; the default is −1. */
  axis?: number;
  /** Of the history sums. The default is `getDefaultPrecision()`. */
  precision?: Precision;
  /**
   * Derivatives of Riemann–Liouville type: the value at the terminal, where they are infinite.
   * `'finite'`, the default, gives f(a)·h^−α and `'limit'` gives ±Infinity.
   */
  atTerminal?: 'finite' | 'limit';
  /** One-sided definitions: which end of the grid is the terminal. */
  side?: 'left' | 'right';
  /** Whole-line definitions: f is zero off the grid, the default, or repeats every N steps. */
  boundary?: 'zero' | 'periodic';
  /** The Laplacian: the one to three axes that it acts on together. */
  axes?: readonly number[];
  /** Tempered definitions: the rate λ ≥ 0 of the factor e^(−λt) in the kernel. */
  lambda?: number;
  /** Hilfer: the type, from 0 to 1. */
  beta?: number;
  /** Riesz–Feller: the skewness, at most min(α, 2 − α) in size. The default is 0. */
  theta?: number;
  /** Caputo–Fabrizio and Atangana–Baleanu: the factor M(α). The default is 1. */
  normalization?: number;
}

export interface Options<Data extends FloatArray = Float64Array> extends OperatorOptions {
  /** Where to write the result: as many values as f has. It may be f itself. */
  out?: Data | NdArray<Data>;
}

export interface AsyncOptions<Data extends FloatArray = Float64Array> extends Options<Data> {
  signal?: AbortSignal;
}

/** Checked options, with the defaults that do not depend on the definition. */
export type CallOptions = Readonly<
  AsyncOptions<FloatArray> & Required<Pick<OperatorOptions, 'algorithm' | 'axis'>>
>;

export type OptionName = keyof AsyncOptions;

const ALGORITHMS: readonly Algorithm[] = ['auto', ...HISTORY_ALGORITHMS];
const OPERATOR_NAMES = ['backend', 'algorithm', 'scheme', 'axis', 'precision'] as const;

/** The names that every factory, sync call and async call takes. */
export const OPTION_NAMES = {
  operator: OPERATOR_NAMES,
  sync: [...OPERATOR_NAMES, 'out'],
  async: [...OPERATOR_NAMES, 'out', 'signal'],
} as const;

/** The shape is not known yet, so an axis can only be checked for its type. */
function readInteger(name: string, value: unknown): number {
  if (Number.isInteger(value)) return value as number;
  throw unexpected('INVALID_TYPE', name, 'a whole number', value);
}

function isFloatArray(value: unknown): value is FloatArray {
  return isFloat64Array(value) || isFloat32Array(value);
}

const READERS: { [Name in OptionName]-?: (name: string, value: unknown) => CallOptions[Name] } = {
  backend: (name, value) => readChoice(name, value, BACKEND_TYPES),
  algorithm: (name, value) => readChoice(name, value, ALGORITHMS),
  scheme: (name, value) => {
    if (typeof value === 'string') return value;
    throw unexpected('INVALID_TYPE', name, 'the name of a scheme', value);
  },
  axis: readInteger,
  precision: readPrecision,
  atTerminal: (name, value) => readChoice(name, value, ['finite', 'limit'] as const),
  side: (name, value) => readChoice(name, value, ['left', 'right'] as const),
  boundary: (name, value) => readChoice(name, value, ['zero', 'periodic'] as const),
  axes: (name, value) => {
    if (Array.isArray(value) && value.length >= 1 && value.length <= 3) {
      return Array.from(value, (axis, i) => readInteger(`${name}[${i}]`, axis));
    }
    throw unexpected('INVALID_TYPE', name, 'an array of one to three axes', value);
  },
  lambda: (name, value) => readNumber(name, value, 0),
  beta: (name, value) => readNumber(name, value, 0, 1),
  theta: (name, value) => readNumber(name, value, -1, 1),
  normalization: (name, value) => readNumber(name, value),
  out: (name, value) => {
    if (isFloatArray(value)) return value;
    const { data, shape } = (value ?? {}) as Partial<NdArray>;
    if (isFloatArray(data) && Array.isArray(shape)) return { data, shape };
    throw unexpected('INVALID_TYPE', name, 'a Float64Array, a Float32Array or an NdArray', value);
  },
  signal: (_, value) => readSignal(value),
};

/** With every name, so that all copies have one shape: adding a property costs as much as a short sum. */
export const DEFAULT_OPTIONS: CallOptions = {
  ...Object.fromEntries(Object.keys(READERS).map((name) => [name, undefined])),
  algorithm: 'auto',
  axis: -1,
};

const LABELS = new Map(Object.keys(READERS).map((name) => [name, `options.${name}`]));

/** Joining the lists would be a tenth of a short call, and loops mostly repeat one kind of call. */
let latestNames: Record<'common' | 'extra' | 'all', readonly string[]> | undefined;

function namesOf(common: readonly string[], extra: readonly string[]): readonly string[] {
  if (latestNames?.common !== common || latestNames.extra !== extra)
    latestNames = { common, extra, all: [...common, ...extra] };
  return latestNames.all;
}

/** Checks `given` and lays it over `defaults`. An extra name that is no operator's option is skipped. */
export function readOptions(
  given: unknown,
  common: readonly OptionName[],
  extra: readonly string[],
  defaults: CallOptions,
): CallOptions {
  if (given === undefined) return defaults;
  const options: Record<string, unknown> = { ...defaults };
  forEachOption(given, namesOf(common, extra), (name, value) => {
    const label = LABELS.get(name);
    if (label) options[name] = READERS[name as OptionName](label, value);
  });
  return options as CallOptions;
}
