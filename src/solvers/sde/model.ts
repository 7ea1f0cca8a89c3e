import { isArrayLike } from '../../core/arrays';
import { failure, unexpected } from '../../core/errors';
import { MAX_EQUATIONS } from '../../core/limits';
import { readNumber, readWhole } from '../../core/options';
import { runToEnd } from '../../core/steps';
import { Builder, type Value } from '../../expressions/builder';
import { compile } from '../../expressions/compile';
import { define, readDefinitions } from '../../expressions/define';
import { type Expression, parse } from '../../expressions/parse';
import { Scope } from '../../expressions/scope';
import { Interpreter } from '../../kernels/bytecode/interpreter';
import type { Program } from '../../kernels/bytecode/program';
import type { Coefficients } from '../../kernels/ensemble/stepper';
import { copyReturned, type Params, readEach } from '../arguments';
import type { SdeFunction } from './types';

/** How many noises there are, and whether the diffusion has a column for each or is diagonal. */
export interface NoiseShape {
  readonly noises: number;
  readonly matrix: boolean;
}

/** The factors that turn each component's drift and shock into terms of its sums. */
export interface Scales {
  readonly drift: readonly number[];
  readonly shock: readonly number[];
}

/** With expressions alone, the program does it all. With a function or mittagLeffler, `coefficients` does. */
export type SdeModel = { program: Program } | { coefficients: (width: number) => Coefficients };

export function readNoiseShape(
  { diffusion, noises }: Record<string, unknown>,
  dimension: number,
): NoiseShape {
  const firstRow = isArrayLike(diffusion) && isArrayLike(diffusion[0]) ? diffusion[0] : undefined;
  if (noises === undefined && !firstRow) return { noises: dimension, matrix: false };
  return {
    noises: readWhole('noises', noises ?? firstRow?.length, 1, MAX_EQUATIONS),
    matrix: true,
  };
}

/** The lower triangular L with L·Lᵀ the matrix, which may be singular. */
function readCorrelation(given: unknown, size: number): number[][] {
  if (!isArrayLike(given) || !isArrayLike(given[0]))
    throw unexpected('INVALID_TYPE', 'correlation', `${size} rows of numbers`, given);
  const matrix = readEach('correlation', given, size, (name, row) =>
    readEach(name, row, size, (each, value) => readNumber(each, value, -1 - 1e-12, 1 + 1e-12)),
  );
  const lower: number[][] = [];
  for (const [i, row] of matrix.entries()) {
    lower.push([]);
    for (let j = 0; j <= i; j++) {
      const rest = lower[i].reduce((sum, value, k) => sum - value * lower[j][k], row[j]);
      const pivot = j < i ? lower[j][j] : Math.sqrt(rest > 1e-14 ? rest : 0);
      const definite = j < i ? pivot > 0 || Math.abs(rest) < 1e-7 : rest > -1e-12;
      if (!definite || Math.abs(row[j] - (i === j ? 1 : matrix[j][i])) > 1e-12) {
        throw failure(
          'INVALID_VALUE',
          `Expected a symmetric, positive semidefinite matrix with ones on its diagonal for correlation, but it fails at [${i}][${j}].`,
        );
      }
      lower[i].push(j < i ? pivot && rest / pivot : pivot);
    }
  }
  return lower;
}

function readDiffusion(
  given: unknown,
  dimension: number,
  { noises, matrix }: NoiseShape,
): Expression[] {
  if (!matrix || noises === 1) {
    return readEach('diffusion', given, dimension, (name, row) =>
      readEach(name, row, 1, parse),
    ).flat();
  }
  const rows = dimension === 1 && isArrayLike(given) && !isArrayLike(given[0]) ? [given] : given;
  return readEach('diffusion', rows, dimension, (name, row) => {
    if (isArrayLike(row)) return readEach(name, row, noises, parse);
    throw unexpected('INVALID_SHAPE', name, `a row of ${noises} expressions`, row);
  }).flat();
}

/** A function, whose results enter the program as inputs from number `first` on. */
interface Callback {
  readonly name: string;
  readonly f: SdeFunction<unknown>;
  readonly first: number;
  readonly count: number;
}

function withCallbacks(
  program: Program,
  callbacks: readonly Callback[],
  dimension: number,
  params: Params,
): (width: number) => Coefficients {
  return (width) => {
    const interpreter = new Interpreter(program, width);
    const inputs = interpreter.registers;
    const x = new Float64Array(dimension);
    const returned = new Float64Array(Math.max(0, ...callbacks.map(({ count }) => count)));
    const call = ({ name, f, first, count }: Callback, lane: number): void => {
      for (let i = 0; i < dimension; i++) x[i] = inputs[(1 + i) * width + lane];
      copyReturned(name, f(inputs[0], x, params), count, returned);
      for (let i = 0; i < count; i++) inputs[(first + i) * width + lane] = returned[i];
    };
    return {
      inputs,
      evaluate(outputs, live): void {
        for (const callback of callbacks)
          for (let lane = 0; lane < width; lane++) if (live[lane]) call(callback, lane);
        interpreter.run();
        interpreter.read(outputs);
      },
    };
  };
}

export function readModel(
  given: Record<string, unknown>,
  dimension: number,
  shape: NoiseShape,
  scales: Scales,
  params: Params,
): SdeModel {
  const { noises, matrix } = shape;
  const columns = matrix ? noises : 1;
  let inputs = 1 + dimension + noises;
  const callbacks = Object.entries({ drift: dimension, diffusion: dimension * columns })
    .filter(([name]) => typeof given[name] === 'function')
    .map(([name, count]): Callback => ({
      name,
      f: given[name] as SdeFunction<unknown>,
      first: (inputs += count) - count,
      count,
    }));

  const builder = new Builder(inputs);
  const scope = new Scope('x', dimension);
  for (const [name, value] of Object.entries(params)) scope.set(name, builder.constant(value));
  runToEnd(define(builder, scope, readDefinitions(given.define)));
  const valuesOf = (name: string, expressions: () => Expression[]): Value[] => {
    const callback = callbacks.find((each) => each.name === name);
    if (callback) return Array.from({ length: callback.count }, (_, i) => callback.first + i);
    return expressions().map((expression) => compile(builder, scope, expression));
  };
  const drift = valuesOf('drift', () => readEach('drift', given.drift, dimension, parse));
  const diffusion = valuesOf('diffusion', () => readDiffusion(given.diffusion, dimension, shape));

  const dot = (factors: readonly Value[], values: readonly Value[]): Value =>
    factors.reduce(
      (sum, factor, j) =>
        builder.numberOf(factor) === 0
          ? sum
          : builder.apply('add', sum, builder.apply('multiply', factor, values[j])),
      builder.constant(0),
    );
  const independent = Array.from({ length: noises }, (_, j) => 1 + dimension + j);
  const increments =
    given.correlation === undefined
      ? independent
      : readCorrelation(given.correlation, noises).map((row) =>
          dot(
            row.map((value) => builder.constant(value)),
            independent,
          ),
        );
  const shocks = drift.map((_, i) =>
    dot(diffusion.slice(i * columns, (i + 1) * columns), matrix ? increments : [increments[i]]),
  );
  const scaled = (values: readonly Value[], factors: readonly number[]): Value[] =>
    values.map((value, i) => builder.apply('multiply', builder.constant(factors[i]), value));
  const program = builder.build([...scaled(drift, scales.drift), ...scaled(shocks, scales.shock)]);
  return callbacks.length === 0 && !program.call
    ? { program }
    : { coefficients: withCallbacks(program, callbacks, dimension, params) };
}
