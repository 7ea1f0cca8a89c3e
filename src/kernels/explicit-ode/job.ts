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
 * The second sum leaves out f[0]. Without a corrector, y is the predicted value.
 */

export interface ExplicitEquation {
  readonly initial: readonly number[];
  readonly scale: number;
  readonly predictor: HistoryPlan;
  readonly corrector?: {
    readonly plan: HistoryPlan;
    readonly latest: number;
    readonly first: Float64Array;
  };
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
  /** The number of rows that `values` has so far, then the kernel's own. At first all zero. */
  readonly state: Float64Array;
}

/** native/kernels/explicit_ode/job.cpp reads the plan. Tables that equations share are packed once. */
export function packExplicitOde(
  equations: readonly ExplicitEquation[],
  program: Program,
  steps: number,
  start: number,
  end: number,
): Pick<ExplicitOdeJob, 'plan' | 'program'> & { stateLength: number } {
  const tablesOf = ({ predictor, corrector }: ExplicitEquation): Float64Array[] =>
    corrector ? [predictor.packed, corrector.plan.packed, corrector.first] : [predictor.packed];
  const tables = [...new Set(equations.flatMap(tablesOf))];
  const plan = joinArrays([
    [steps, start, end, Number(equations[0].corrector !== undefined), tables.length],
    ...tables.flatMap((table) => [[table.length], table]),
    [equations.length],
    ...equations.map((each) => [
      each.initial.length,
      ...each.initial,
      each.scale,
      each.corrector?.latest ?? 0,
      ...tablesOf(each).map((table) => tables.indexOf(table)),
    ]),
  ]);
  const sums = equations.flatMap(({ predictor, corrector }) =>
    corrector ? [predictor, corrector.plan] : [predictor],
  );
  const stateLength = sums.reduce(
    (length, { levels, header }) => length + 6 * LEAF_SIZE + levels * 4 * header.nodes,
    1 + equations.length,
  );
  return { plan, program: packProgram(program), stateLength };
}
