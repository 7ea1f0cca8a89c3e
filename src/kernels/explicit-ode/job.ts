import { joinArrays } from '../../core/memory';
import { packProgram, type Program } from '../bytecode/program';
import { type HistoryPlan, LEAF_SIZE } from '../history-sum/plan';

/*
 * The explicit schemes for an ODE on an even mesh, whose steps are so short that JS would be most of
 * their time. With T the Taylor polynomial of the initial values, and sums as in OnlineSum:
 *
 *   predicted y[n] = T + scale·Σ predictor·f
 *   y[n] = T + scale·(Σ corrector·f + first[n]·f[0] + latest·f(predicted y[n]))
 *
 * The second sum leaves out f[0]. Without a corrector, y is the predicted value. The weights are those of
 * the product rectangle and trapezoid rules.
 *
 * A step takes the slope of its newest cell at some u: the predicted value, or without a corrector
 * y[n − 1]. Its defect |y[n] − u| is stiff if gain·(f(u) − f(y[n])) / (y[n] − u) > STIFF_SHARE. The
 * kernel keeps the largest stiff defect of each equation, by which the solver screens for instability.
 */

/** The border of stability is at 1. A nonlinear run that has stalled nears that from below. */
export const STIFF_SHARE = 0.75;

/** Up to this many steps, plans would cost more than they save: the kernel tabulates the weights and sums directly. */
export const DIRECT_STEPS_UP_TO = 256;

export interface ExplicitWeights {
  readonly predictor: HistoryPlan;
  readonly corrector?: {
    readonly history: HistoryPlan;
    readonly latest: number;
    readonly first: Float64Array;
  };
}

export interface ExplicitEquation {
  readonly alpha: number;
  readonly initial: readonly number[];
  readonly scale: number;
  readonly gain: number;
  /** Set for all equations, or for direct sums for none. */
  readonly weights: ExplicitWeights | undefined;
}

export interface ExplicitOdeJob {
  /** What `packExplicitOde` gives. */
  readonly plan: Float64Array;
  /** From t, y and the parameters to f, packed. */
  readonly program: Float64Array;
  readonly parameters: Float64Array;
  /** The step to stop after. */
  readonly last: number;
  /** [steps + 1, equations] */
  readonly values: Float64Array;
  /** The number of rows that `values` has so far, then `peaksIn`, then the kernel's own. At first all zero. */
  readonly state: Float64Array;
}

/** For each equation the largest stiff defect, and then for each the step that had it. */
export function peaksIn(state: Float64Array, equations: number): Float64Array {
  return state.subarray(1, 1 + 2 * equations);
}

function tablesOf({ predictor, corrector }: ExplicitWeights): Float64Array[] {
  return corrector
    ? [predictor.packed, corrector.history.packed, corrector.first]
    : [predictor.packed];
}

function onlineSumLength({ levels, header }: HistoryPlan): number {
  return 6 * LEAF_SIZE + levels * 4 * header.nodes;
}

/** native/kernels/explicit_ode/job.cpp reads the plan. Tables that equations share are packed once. */
export function packExplicitOde(
  equations: readonly ExplicitEquation[],
  corrected: boolean,
  program: Program,
  steps: number,
  { start, end }: { readonly start: number; readonly end: number },
): Pick<ExplicitOdeJob, 'plan' | 'program'> & { stateLength: number } {
  const tables: Float64Array[] = [];
  const fields = [equations.length];
  // After the peaks come f at the first time and at the last.
  let stateLength = 1 + 4 * equations.length;
  for (const { alpha, initial, scale, gain, weights } of equations) {
    fields.push(initial.length, ...initial, alpha, scale, gain);
    if (!weights) {
      stateLength += steps + 1;
      continue;
    }
    const { predictor, corrector } = weights;
    fields.push(corrector?.latest ?? 0);
    for (const table of tablesOf(weights)) {
      if (!tables.includes(table)) tables.push(table);
      fields.push(tables.indexOf(table));
    }
    stateLength +=
      onlineSumLength(predictor) + (corrector ? onlineSumLength(corrector.history) : 0);
  }
  const parts: ArrayLike<number>[] = [
    [steps, start, end, Number(corrected), STIFF_SHARE, tables.length],
  ];
  for (const table of tables) parts.push([table.length], table);
  parts.push(fields);
  return { plan: joinArrays(parts), program: packProgram(program), stateLength };
}
