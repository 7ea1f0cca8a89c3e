import { isArrayLike } from '../../core/arrays';
import { failure, readChoice, unexpected } from '../../core/errors';
import { checkSize, MAX_ORDER, MAX_STEPS } from '../../core/limits';
import { readNumber, readRecord, readWhole } from '../../core/options';
import { type BackendType, readBackend } from '../../core/settings';
import { stateScope } from '../../expressions/compile';
import {
  type Params,
  readEach,
  readOrders,
  readParamSets,
  readSpan,
  readState,
  readSteps,
  type TimeSpan,
} from '../arguments';
import type { Equation, OdeTerm } from './equation';
import { type Model, readModel } from './model';
import { type OdeScheme, SCHEMES } from './schemes/catalogue';

/** A checked problem. */
export interface Ode {
  readonly equations: readonly Equation[];
  readonly model: Model;
  readonly span: TimeSpan;
  /** With a tolerance, the most. */
  readonly steps: number;
  readonly tolerance: number | undefined;
  readonly grading: number;
  readonly scheme: OdeScheme;
  /** The times inside the span at which the right-hand side is not smooth, in rising order. */
  readonly breakpoints: (params: Params) => readonly number[];
  readonly sets: readonly Params[];
  readonly sweep: boolean;
  readonly backend: BackendType | undefined;
}

const NAMES = [
  'alpha',
  'rhs',
  'y0',
  'initialDerivatives',
  'terms',
  'tSpan',
  'steps',
  'step',
  'tolerance',
  'maxSteps',
  'scheme',
  'grading',
  'breakpoints',
  'jacobian',
  'events',
  'params',
  'backend',
];
const MAX_TERMS = 4096;
const MAX_GRADING = 10;

function readTerms(given: unknown, orders: readonly number[]): OdeTerm[] {
  if (given === undefined) return [];
  if (!Array.isArray(given))
    throw unexpected('INVALID_TYPE', 'terms', 'an array of { order, coefficient }', given);
  const terms = Array.from(given, (each, i): OdeTerm => {
    const name = `terms[${i}]`;
    const term = readRecord(name, each, ['order', 'coefficient', 'equation']);
    const equation =
      term.equation === undefined
        ? undefined
        : readWhole(`${name}.equation`, term.equation, 0, orders.length - 1);
    const order = readNumber(`${name}.order`, term.order, 0, MAX_ORDER);
    const alpha = equation === undefined ? Math.min(...orders) : orders[equation];
    if (order >= alpha)
      throw unexpected('INVALID_ORDER', `${name}.order`, `an order below alpha, ${alpha},`, order);
    return { order, coefficient: readNumber(`${name}.coefficient`, term.coefficient), equation };
  });
  const count = terms.reduce(
    (sum, { equation }) => sum + (equation === undefined ? orders.length : 1),
    0,
  );
  if (count <= MAX_TERMS) return terms;
  throw failure(
    'TOO_LARGE',
    `Expected at most ${MAX_TERMS} terms in all equations together, received ${count}.`,
  );
}

function readEquations(given: Record<string, unknown>): Equation[] {
  const y0 = readState('y0', given.y0);
  const orders = readOrders('alpha', given.alpha, y0.length, MAX_ORDER);
  const needed = Math.ceil(Math.max(...orders)) - 1;
  const { initialDerivatives = [] } = given;
  if (!isArrayLike(initialDerivatives) || initialDerivatives.length !== needed) {
    const expected = `an array of ${needed} derivative(s), each shaped like y0,`;
    throw unexpected(
      'INVALID_SHAPE',
      'initialDerivatives',
      expected,
      given.initialDerivatives,
      'An order α needs those below α.',
    );
  }
  const derivatives = Array.from(initialDerivatives, (row, k) =>
    readEach(`initialDerivatives[${k}]`, row, y0.length, readNumber),
  );
  const terms = readTerms(given.terms, orders);
  return orders.map((alpha, i) => ({
    alpha,
    initial: [y0[i], ...derivatives.map((row) => row[i])].slice(0, Math.ceil(alpha)),
    terms: terms.filter(({ equation = i }) => equation === i),
  }));
}

function readMesh(
  given: Record<string, unknown>,
  span: TimeSpan,
): Pick<Ode, 'steps' | 'tolerance'> {
  const chosen = ['steps', 'step', 'tolerance'].filter((name) => given[name] !== undefined);
  if (chosen.length !== 1)
    throw failure(
      'INVALID_VALUE',
      `Expected one of steps, step and tolerance, received ${chosen.join(' and ') || 'none'}.`,
    );
  if (given.tolerance !== undefined) {
    return {
      tolerance: readNumber('tolerance', given.tolerance, 1e-14, 1),
      steps: readWhole('maxSteps', given.maxSteps ?? 2 ** 20, 256, MAX_STEPS),
    };
  }
  if (given.maxSteps !== undefined)
    throw failure('NOT_SUPPORTED', 'maxSteps goes with tolerance only.');
  return { tolerance: undefined, steps: readSteps(given, span) };
}

function readBreakpoints(given: unknown = [], { start, end }: TimeSpan): number[] {
  if (!isArrayLike(given))
    throw unexpected('INVALID_TYPE', 'breakpoints', 'an array of times', given);
  const times = readEach('breakpoints', given, given.length, readNumber);
  return [...new Set(times.filter((t) => t > start && t < end))].sort((a, b) => a - b);
}

export function readOde(problem: unknown): Ode {
  const given = readRecord('problem', problem, NAMES);
  const equations = readEquations(given);
  const span = readSpan(given.tSpan);
  const { steps, tolerance } = readMesh(given, span);
  const scheme = readChoice('scheme', given.scheme ?? 'pece', Object.keys(SCHEMES) as OdeScheme[]);
  const backend = readBackend(given.backend);
  const orders = equations.map(({ alpha }) => alpha);
  const { maxOrder = MAX_ORDER, meshes, stability } = SCHEMES[scheme];
  if (Math.max(...orders) > maxOrder)
    throw unexpected(
      'INVALID_ORDER',
      'alpha',
      `orders up to ${maxOrder} with the scheme "${scheme}"`,
      Math.max(...orders),
    );

  const obstacle = !meshes.includes('graded')
    ? `the scheme "${scheme}"`
    : backend === 'native'
      ? 'the backend "native": its history is summed in JS'
      : undefined;
  const automatic =
    tolerance === undefined || obstacle
      ? 1
      : Math.min(Math.max(1, 1 / Math.min(...orders)), MAX_GRADING);
  const grading = readNumber('grading', given.grading ?? automatic, 1, MAX_GRADING);
  if (grading > 1 && obstacle)
    throw failure('NOT_SUPPORTED', `A graded mesh does not go with ${obstacle}.`);

  const list = Array.isArray(given.params) ? (given.params as unknown[]) : undefined;
  checkSize(
    'the solution',
    (tolerance === undefined ? (steps + 1) * (list?.length ?? 1) : 1) * equations.length,
  );
  const sets = readParamSets(given.params, stateScope('y', equations.length));
  const names = Object.keys(sets[0]).sort();
  const model = readModel(given, equations.length, names, stability !== 'explicit');
  const breakpoints = readBreakpoints(given.breakpoints, span);
  return {
    equations,
    model,
    span,
    steps,
    tolerance,
    grading,
    scheme,
    breakpoints: () => breakpoints,
    sets,
    sweep: list !== undefined,
    backend,
  };
}
