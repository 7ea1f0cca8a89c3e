import { runToEnd } from '../../core/steps';
import type { Builder, Value } from '../../expressions/builder';
import { Dependence, STATE } from '../../expressions/dependence';
import type { Program } from '../../kernels/bytecode/program';
import { Draft, type Equation, resultsOf } from './equation';

/*
 * One step of Newton's method for x = known + weight·drift(t, x), as a program with no branches. The
 * Jacobian is from differences, which serve kinks and functions alike.
 */

/** The step of a difference, over the size of a component. */
const DIFFERENCE = 2 ** -26;

/** After a change below this share of a component, the error is about its square. */
const CONVERGED = 1e-8;

/**
 * A change may be this many times the last, or if it turns back, this many. On a drift that levels off, as
 * tanh does, the plain method would leap from side to side for ever.
 */
const [ONWARD, BACK] = [1.5, 0.5];

type Row = Map<number, Value>;

/** How far a difference moves a component of this size. */
export function nudgeFor(size: number): number {
  return DIFFERENCE * (size || 1);
}

/** The drift's slopes by each component that it reads. */
function slopesOf(builder: Builder, drift: readonly Value[], nudges: readonly Value[]): Row[] {
  const dependence = runToEnd(Dependence.of(builder, drift.length));
  const sources = dependence.sources(drift, STATE).sort((a, b) => a - b);
  const results = sources.filter((value) => value >= builder.inputs);
  const rows = drift.map((): Row => new Map());
  nudges.forEach((nudge, j) => {
    const moved = new Map([[1 + j, builder.apply('add', 1 + j, nudge)]]);
    for (const value of results) {
      const [a, b] = [builder.operandOf(value, 0), builder.operandOf(value, 1)];
      if (moved.has(a) || moved.has(b))
        moved.set(value, builder.copy(builder, value, moved.get(a) ?? a, moved.get(b) ?? b));
    }
    drift.forEach((value, i) => {
      const other = moved.get(value);
      if (other !== undefined)
        rows[i].set(j, builder.apply('divide', builder.apply('subtract', other, value), nudge));
    });
  });
  return rows;
}

/** Gaussian elimination without pivoting, in place. Gives the solution, and the determinant's sign as ±1. */
function solve(builder: Builder, rows: readonly Row[], right: Value[]): [Value[], Value] {
  const [zero, one] = [builder.constant(0), builder.constant(1)];
  const less = (value: Value, a: Value, b: Value): Value =>
    builder.apply('subtract', value, builder.apply('multiply', a, b));
  let sign = one;
  rows.forEach((row, k) => {
    const pivot = row.get(k) as Value;
    sign = builder.apply(
      'multiply',
      sign,
      less(one, builder.constant(2), builder.apply('less', pivot, zero)),
    );
    for (let i = k + 1; i < rows.length; i++) {
      const entry = rows[i].get(k);
      if (entry === undefined) continue;
      const multiple = builder.apply('divide', entry, pivot);
      for (const [j, value] of row)
        if (j > k) rows[i].set(j, less(rows[i].get(j) ?? zero, multiple, value));
      right[i] = less(right[i], multiple, right[k]);
    }
  });
  for (let k = rows.length - 1; k >= 0; k--) {
    for (const [j, value] of rows[k]) if (j > k) right[k] = less(right[k], value, right[j]);
    right[k] = builder.apply('divide', right[k], rows[k].get(k));
  }
  return [right, sign];
}

/** The results of a function: the drift, and its slopes in rows. */
export function newtonResults({ drift, dimension }: Equation): number {
  return resultsOf(drift, dimension * (1 + dimension));
}

/** The `newton` of an EnsembleJob. */
export function newtonProgram(equation: Equation, weights: readonly number[]): Program {
  const { dimension } = equation;
  const draft = new Draft(equation, 2 * dimension, newtonResults(equation));
  const { builder } = draft;
  const op = builder.apply.bind(builder);
  const [zero, one] = [builder.constant(0), builder.constant(1)];
  const [x, known, last] = [0, 1, 2].map((part) => weights.map((_, i) => 1 + part * dimension + i));
  const sizes = x.map((value, i) => op('add', op('abs', value), op('abs', known[i])));
  const orOne = (value: Value): Value =>
    op('add', value, op('subtract', one, op('when', value, one)));
  const drift = draft.valuesOf(equation.drift, dimension);
  const rows =
    typeof equation.drift === 'function'
      ? x.map((): Row => new Map(draft.valuesOf(equation.drift, dimension).entries()))
      : slopesOf(
          builder,
          drift,
          sizes.map((size) => draft.times(DIFFERENCE, orOne(size))),
        );
  rows.forEach((row, i) => {
    for (const [j, slope] of row) row.set(j, draft.times(-weights[i], slope));
    row.set(i, op('add', one, row.get(i) ?? zero));
  });
  const residuals = x.map((value, i) =>
    op('add', op('subtract', known[i], value), draft.times(weights[i], drift[i])),
  );
  const [full, sign] = solve(builder, rows, residuals);

  const pending = full.reduce((sum, change, i) => {
    const size = op('add', sizes[i], op('abs', op('add', x[i], change)));
    return op('add', sum, op('less', draft.times(CONVERGED, size), op('abs', change)));
  }, zero);
  const before = draft.dot(last, last);
  const most = op(
    'add',
    builder.constant(ONWARD),
    draft.times(BACK - ONWARD, op('less', draft.dot(full, last), zero)),
  );
  const excess = op(
    'subtract',
    op('multiply', most, op('sqrt', op('divide', before, draft.dot(full, full)))),
    one,
  );
  const share = op('add', one, op('when', op('when', pending, before), op('min', excess, zero)));
  // A negative determinant means a step too long for a mode that grows: its root does not continue the path.
  const factor = op('multiply', share, op('sqrt', sign));
  return builder.build([
    ...full.map((change) => op('multiply', factor, change)),
    op('multiply', pending, factor),
  ]);
}
