import { isArrayLike } from '../../core/arrays';
import { failure, unexpected } from '../../core/errors';
import { MAX_ORDER } from '../../core/limits';
import { readNumber, readRecord, readWhole } from '../../core/options';
import { readPositiveOrder } from '../../core/order';
import { type Params, readNumbers } from '../arguments';
import type { Equation, OdeTerm } from './equation';

/** What equations with the same left side share. */
export interface Kind {
  /** Or the name of the parameter that holds it. */
  readonly alpha: number | string;
  readonly terms: readonly OdeTerm[];
}

/** The left sides and the initial values, in a form that a million equations fit. */
export interface System {
  readonly size: number;
  /** The highest order of any equation, in any set of parameters. */
  readonly highest: number;
  /** [size, ⌈highest⌉]: y(0), y′(0), … */
  readonly initial: Float64Array;
  readonly kinds: readonly Kind[];
  readonly kindOf: Int32Array;
  /** Whether an order is a parameter. */
  readonly ordersVary: boolean;
}

const MAX_KINDS = 2048;
const MAX_TERMS = 4096;

export function orderOf({ alpha }: Pick<Kind, 'alpha'>, params: Params): number {
  return typeof alpha === 'number' ? alpha : params[alpha];
}

export function equationsOf({ size, initial, kinds, kindOf }: System, params: Params): Equation[] {
  const levels = initial.length / size;
  const equations: Equation[] = [];
  for (let i = 0; i < size; i++) {
    const kind = kinds[kindOf[i]];
    const alpha = orderOf(kind, params);
    const own: number[] = [];
    while (own.length < alpha) own.push(initial[i * levels + own.length]);
    equations.push({ alpha, initial: own, terms: kind.terms });
  }
  return equations;
}

/** An order, and the least and the most that it is in any set. */
interface Range extends Pick<Kind, 'alpha'> {
  readonly least: number;
  readonly most: number;
}

function readRange(name: string, given: unknown, sets: readonly Params[]): Range {
  if (typeof given !== 'string' || !Object.hasOwn(sets[0], given)) {
    if (typeof given === 'string')
      throw unexpected('INVALID_TYPE', name, 'an order, or the name of one of the params,', given);
    const alpha = readPositiveOrder(name, given, MAX_ORDER);
    return { alpha, least: alpha, most: alpha };
  }
  let [least, most] = [Infinity, 0];
  sets.forEach((set, i) => {
    const alpha = readPositiveOrder(
      `params${sets.length > 1 ? `[${i}]` : ''}.${given}`,
      set[given],
      MAX_ORDER,
    );
    [least, most] = [Math.min(least, alpha), Math.max(most, alpha)];
  });
  return { alpha: given, least, most };
}

function checkKinds(count: number): void {
  if (count > MAX_KINDS)
    throw failure(
      'TOO_LARGE',
      `Expected at most ${MAX_KINDS} equations that differ in their order or their terms.`,
    );
}

/** The orders that differ, and which of them each equation has. */
function readRanges(given: unknown, size: number, sets: readonly Params[]): [Range[], Int32Array] {
  const indices = new Int32Array(size);
  if (!isArrayLike(given)) return [[readRange('alpha', given, sets)], indices];
  if (given.length !== size) throw unexpected('INVALID_SHAPE', 'alpha', `${size} value(s)`, given);
  const ranges: Range[] = [];
  const known = new Map<unknown, number>();
  for (let i = 0; i < size; i++) {
    let index = known.get(given[i]);
    if (index === undefined) {
      const range = readRange(`alpha[${i}]`, given[i], sets);
      known.set(range.alpha, (index = known.get(range.alpha) ?? ranges.push(range) - 1));
      checkKinds(ranges.length);
    }
    indices[i] = index;
  }
  return [ranges, indices];
}

function readTerms(given: unknown, ranges: readonly Range[], indices: Int32Array): OdeTerm[] {
  if (!Array.isArray(given))
    throw unexpected('INVALID_TYPE', 'terms', 'an array of { order, coefficient }', given);
  const lowest = Math.min(...ranges.map(({ least }) => least));
  return Array.from(given, (each, i): OdeTerm => {
    const name = `terms[${i}]`;
    const term = readRecord(name, each, ['order', 'coefficient', 'equation']);
    const equation =
      term.equation === undefined
        ? undefined
        : readWhole(`${name}.equation`, term.equation, 0, indices.length - 1);
    const order = readNumber(`${name}.order`, term.order, 0, MAX_ORDER);
    const alpha = equation === undefined ? lowest : ranges[indices[equation]].least;
    if (order >= alpha)
      throw unexpected('INVALID_ORDER', `${name}.order`, `an order below alpha, ${alpha},`, order);
    return { order, coefficient: readNumber(`${name}.coefficient`, term.coefficient), equation };
  });
}

/** An equation with a term of its own becomes a kind of its own. Terms are counted for each kind, or with `apart` for each equation. */
function kindsWith(
  terms: readonly OdeTerm[],
  ranges: readonly Range[],
  kindOf: Int32Array,
  apart: boolean,
): Kind[] {
  const shared = terms.filter(({ equation }) => equation === undefined);
  const special = new Set(terms.flatMap(({ equation }) => equation ?? []));
  const count =
    terms.length + shared.length * ((apart ? kindOf.length : ranges.length + special.size) - 1);
  if (count > MAX_TERMS)
    throw failure(
      'TOO_LARGE',
      `Expected at most ${MAX_TERMS} terms in all equations together, received ${count}.`,
    );
  checkKinds(ranges.length + special.size);
  const kinds = ranges.map(({ alpha }): Kind => ({ alpha, terms: shared }));
  for (const i of special)
    kindOf[i] =
      kinds.push({
        alpha: ranges[kindOf[i]].alpha,
        terms: terms.filter(({ equation = i }) => equation === i),
      }) - 1;
  return kinds;
}

function readInitial(y0: Float64Array, derivatives: unknown, levels: number): Float64Array {
  const rows = derivatives === undefined ? [] : derivatives;
  if (!isArrayLike(rows) || rows.length !== levels - 1) {
    const expected = `an array of ${levels - 1} derivative(s), each shaped like y0,`;
    throw unexpected(
      'INVALID_SHAPE',
      'initialDerivatives',
      expected,
      derivatives,
      'An order α needs those below α.',
    );
  }
  if (levels === 1) return y0;
  const initial = new Float64Array(y0.length * levels);
  for (let k = 0; k < levels; k++) {
    const row = k === 0 ? y0 : readNumbers(`initialDerivatives[${k - 1}]`, rows[k - 1], y0.length);
    for (let i = 0; i < row.length; i++) initial[i * levels + k] = row[i];
  }
  return initial;
}

/** `fixed` is for a fixed-step scheme, which keeps the terms of each equation apart. */
export function readSystem(
  given: Record<string, unknown>,
  y0: Float64Array,
  sets: readonly Params[],
  fixed: boolean,
): System {
  const [ranges, kindOf] = readRanges(given.alpha, y0.length, sets);
  const highest = ranges.reduce((found, { most }) => Math.max(found, most), 0);
  const initial = readInitial(y0, given.initialDerivatives, Math.ceil(highest));
  const kinds =
    given.terms === undefined
      ? ranges.map(({ alpha }): Kind => ({ alpha, terms: [] }))
      : kindsWith(readTerms(given.terms, ranges, kindOf), ranges, kindOf, fixed);
  return {
    size: y0.length,
    highest,
    initial,
    kinds,
    kindOf,
    ordersVary: kinds.some(({ alpha }) => typeof alpha === 'string'),
  };
}
