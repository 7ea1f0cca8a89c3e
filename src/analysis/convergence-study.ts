import { unexpected } from '../core/errors';
import { MAX_VALUES } from '../core/limits';
import { forEachOption, readFunction, readNumber, readWhole } from '../core/options';
import type { RealFunction } from '../operators/definition';
import { valueOf } from '../operators/input';
import type { FractionalOperator } from '../operators/operator';
import { largestInside, readOperator } from './estimate-error';

export interface ConvergenceOptions {
  span: readonly [number, number];
  /** The true result. Without it, each grid is compared with the next finer one. */
  exact?: RealFunction;
  /** The steps of the coarsest grid, 32 by default. Each further level has twice as many. */
  steps?: number;
  /** The default is 5. */
  levels?: number;
}

export interface ConvergenceStudy {
  /** The errors are the largest, the first and last eighth of the span aside. The first order is NaN. */
  rows: { steps: number; step: number; error: number; order: number }[];
  /** That of the last row, and what the scheme gives for smooth functions. */
  observedOrder: number;
  expectedOrder: number;
}

/**
 * Applies an operator to f on finer and finer even grids, and reports how the error falls.
 *
 * @example
 * convergenceStudy(createFractionalDerivative('caputo', 0.5), Math.exp, { span: [0, 1] }).observedOrder; // 1.5
 */
export function convergenceStudy(
  operator: FractionalOperator,
  f: RealFunction,
  options: ConvergenceOptions,
): ConvergenceStudy {
  const { method, convergenceOrder } = readOperator(operator);
  forEachOption(options, ['span', 'exact', 'steps', 'levels']);
  const {
    span,
    exact,
    steps = 32,
    levels = 5,
  } = (options as Partial<ConvergenceOptions> | undefined) ?? {};
  if (span?.length !== 2) throw unexpected('INVALID_TYPE', 'options.span', '[start, end]', span);
  for (const [name, value] of Object.entries({ f, 'options.exact': exact ?? f })) {
    readFunction(name, value);
  }
  const start = readNumber('options.span[0]', span[0]);
  const width = readNumber('options.span[1]', span[1], start) - start;
  readWhole('options.steps', steps, 8, MAX_VALUES / 8);
  readWhole('options.levels', levels, 2, Math.floor(Math.log2(MAX_VALUES / 2 / steps)));

  const pointAt = (i: number, cells: number): number => start + (width * i) / cells;
  const solve = (cells: number): Float64Array => {
    const length = method.options.boundary === 'periodic' ? cells : cells + 1;
    return operator.compute(
      f,
      Float64Array.from({ length }, (_, i) => pointAt(i, cells)),
    );
  };
  const errors: number[] = [];
  for (let level = 0, result = solve(steps); level < levels; level++) {
    const [cells, coarse] = [steps * 2 ** level, result];
    const fine = exact && level === levels - 1 ? coarse : (result = solve(2 * cells));
    const reference = (i: number): number =>
      exact ? valueOf(exact, pointAt(i, cells), undefined, 'options.exact') : fine[2 * i];
    errors.push(largestInside(cells, (i) => Math.abs(coarse[i] - reference(i))));
  }
  const observedOrder = Math.log2(errors[levels - 2] / errors[levels - 1]);
  // The finer grid has an error too, which hides the share 2^−p.
  const seen = exact ? 1 : 1 - 2 ** -Math.max(observedOrder || 0, 0.25);
  const rows = errors.map((error, level) => {
    const cells = steps * 2 ** level;
    return {
      steps: cells,
      step: width / cells,
      error: error / seen,
      order: Math.log2(errors[level - 1] / error),
    };
  });
  return { rows, observedOrder, expectedOrder: convergenceOrder };
}
