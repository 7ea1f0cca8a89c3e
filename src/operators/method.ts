import { describe, failure, readChoice, unexpected } from '../core/errors';
import { type GridAxis, gridOfPoints, pointsOf, unevenGrid } from '../core/grid';
import { mirror, startOf } from '../core/layout';
import type { Steps } from '../core/steps';
import { historySum } from '../history/even/sum';
import type { Recipe } from '../history/scheme';
import { startSamples } from '../history/schemes/terminal-terms';
import { forwardDifferences } from '../numerics/differences';
import { type Calculation, requireFinite } from './call';
import type { Definition, Problem, Procedure, RealFunction, Scheme } from './definition';
import { valueOf } from './input';
import type { CallOptions } from './options';
import { evenStart } from './uneven/start';

function schemesWith(definition: Definition, feature: keyof Scheme): string[] {
  return Object.keys(definition.schemes).filter((name) => definition.schemes[name][feature]);
}

function chooseScheme(definition: Definition, { scheme: name, boundary }: CallOptions): string {
  const { schemes } = definition;
  if (name === undefined && boundary !== 'periodic') for (const first in schemes) return first;
  const usable =
    boundary === 'periodic'
      ? schemesWith(definition, 'periodic')
      : Object.keys(schemes).filter((each) =>
          ['sum', 'even', 'ofFunction'].some((way) => way in schemes[each]),
        );
  const option = definition.options.includes('boundary')
    ? `options.scheme with boundary "${boundary ?? 'zero'}"`
    : 'options.scheme';
  return readChoice(option, name ?? usable[0], usable);
}

function checkOrder(alpha: number, most: number | undefined, what: string): void {
  if (alpha > (most ?? Infinity))
    throw unexpected(
      'INVALID_ORDER',
      'alpha',
      `an order from 0 to ${most ?? 0} with this ${what}`,
      alpha,
    );
}

/** The points in the variable u = ln(x/a), where a is the first. */
function logarithms({ grid, length }: Problem): Float64Array {
  const points = pointsOf(grid, length);
  const [first] = points;
  if (first > 0) return points.map((x) => Math.log1p((x - first) / first));
  throw unexpected(
    'INVALID_GRID',
    'x[0]',
    'a positive point',
    first,
    'A Hadamard operator works in ln x.',
  );
}

/** A definition with its order and options: it picks the scheme, and the way for each grid. */
export class Method implements Calculation {
  readonly schemeName: string;
  readonly scheme: Scheme;
  readonly side: 'left' | 'right';
  readonly ofFunction: Calculation['ofFunction'];
  private readonly definition: Definition;

  constructor(
    definition: Definition,
    readonly alpha: number,
    readonly options: CallOptions,
  ) {
    checkOrder(alpha, definition.maxOrder, 'definition');
    const missing = definition.required?.find((name) => options[name] === undefined);
    if (missing)
      throw unexpected(
        'INVALID_TYPE',
        `options.${missing}`,
        'a number',
        undefined,
        'This definition needs it.',
      );
    this.definition = definition.resolve?.(alpha, options) ?? definition;
    this.schemeName = chooseScheme(this.definition, options);
    this.scheme = this.definition.schemes[this.schemeName];
    checkOrder(alpha, this.scheme.maxOrder, 'scheme');
    this.side = options.side ?? definition.side ?? 'left';
    this.ofFunction = this.scheme.ofFunction && this.applyToFunction.bind(this);
  }

  plainSum(grid: GridAxis): Recipe | undefined {
    const { options, definition } = this;
    const plain =
      grid.even &&
      this.side === 'left' &&
      !definition.logarithmic &&
      options.atTerminal !== 'limit';
    return plain ? this.scheme.sum?.(this.alpha, grid.step, options) : undefined;
  }

  *apply(problem: Problem, input: Float64Array): Steps<Float64Array> {
    let { grid } = problem;
    if (this.definition.logarithmic) grid = gridOfPoints(logarithms(problem));
    const procedure = this.procedureFor(problem, grid);
    if (this.side === 'left') return yield* this.fromLeft(procedure, { ...problem, grid }, input);
    if (!grid.even) grid = { ...grid, points: grid.points?.map((x) => -x).reverse() };
    const mirrored = yield* mirror(problem, input, problem.kernels.allocate(input.length));
    return yield* mirror(
      problem,
      yield* this.fromLeft(procedure, { ...problem, grid }, mirrored),
      mirrored,
    );
  }

  private procedureFor({ grids }: Problem, grid: GridAxis): Procedure {
    const { sum, even, uneven, periodic, ofFunction } = this.scheme;
    if (ofFunction)
      throw failure(
        'INVALID_TYPE',
        'Expected a function for f with the scheme "spectral", received samples.',
      );
    const odd = [grid, ...grids.slice(1)].find((each) => !each.even);
    if (odd?.points && !uneven) {
      const others =
        this.options.boundary === 'periodic' ? [] : schemesWith(this.definition, 'uneven');
      const advice =
        others.length > 0
          ? `The scheme ${describe(others[0])} takes uneven grids.`
          : 'Resample onto an even grid, or pass the step if the points are only rounded.';
      throw unevenGrid(odd.points, odd.step, advice);
    }
    if (sum && !odd)
      return (problem, input) =>
        historySum(sum(this.alpha, grid.step, this.options), problem, input);
    if (odd || periodic || grids.length > 1) this.refuseAlgorithm();
    return (odd ? uneven : this.options.boundary === 'periodic' ? periodic : even) as Procedure;
  }

  private refuseAlgorithm(): void {
    const { algorithm } = this.options;
    if (algorithm === 'auto') return;
    throw unexpected(
      'NOT_SUPPORTED',
      'options.algorithm',
      '"auto"',
      algorithm,
      'The others are for history sums on even grids.',
    );
  }

  private *fromLeft(
    procedure: Procedure,
    problem: Problem,
    input: Float64Array,
  ): Steps<Float64Array> {
    const result = yield* procedure(problem, input);
    if (this.options.atTerminal !== 'limit') return result;
    yield* requireFinite(result);
    const limit = this.definition.terminalLimit?.(this.alpha);
    if (!limit || Number.isInteger(this.alpha) || this.options.boundary === 'periodic')
      return result;
    const count = startSamples(this.alpha);
    for (let series = 0; series < input.length / problem.length; series++) {
      const first = startOf(problem, series);
      result[first] = limit(
        problem.grid.even
          ? forwardDifferences(input, first, problem.stride, count)
          : evenStart(problem, input, first, count).forward,
      );
      if (series % 1024 === 1023) yield;
    }
    return result;
  }

  private *applyToFunction(problem: Problem, f: RealFunction): Steps<Float64Array> {
    const { options, definition, side } = this;
    this.refuseAlgorithm();
    const compiled = options.backend === 'native' || options.backend === 'gpu';
    if (compiled || options.atTerminal === 'limit') {
      const name = compiled ? `backend "${options.backend}"` : 'atTerminal "limit"';
      throw failure(
        'NOT_SUPPORTED',
        `The scheme "spectral" runs in JS, and does not take ${name}.`,
      );
    }
    const original = pointsOf(problem.grid, problem.length);
    const points = definition.logarithmic ? logarithms(problem) : original;
    const [first, last] = [original[0], original[original.length - 1]];
    const sign = side === 'left' ? 1 : -1;
    const g = (u: number): number => {
      const x = definition.logarithmic ? first * Math.exp(sign * u) : sign * u;
      return valueOf(f, Math.min(Math.max(x, first), last));
    };
    const ofFunction = this.scheme.ofFunction as NonNullable<Scheme['ofFunction']>;
    if (side === 'left') return yield* ofFunction(this.alpha, g, points);
    return (yield* ofFunction(this.alpha, g, points.map((x) => -x).reverse())).reverse();
  }
}
