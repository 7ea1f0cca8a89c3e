import { runToEnd, type Steps } from '../../core/steps';
import type { AsyncControl } from '../arguments';
import { type Progress, runWithControl } from '../progress';
import { type Problem, readOde } from './problem';
import { solveSets } from './solve';
import type { DenseOdeSolution, OdeProblem, OdeSolution, OdeSweep } from './types';

function* solveAll(problem: Problem, onProgress?: Progress): Steps<OdeSolution | OdeSolution[]> {
  const solutions = yield* solveSets(problem, onProgress);
  return problem.sweep ? solutions : solutions[0];
}

/**
 * Solves D^α y = rhs(t, y) with Caputo derivatives and the whole history: to a tolerance, stiff or
 * not, or on a fixed mesh. An array of `params` gives an array of solutions.
 *
 * @throws An `OdeError` if the solution blows up, or the tolerance cannot be met.
 * @example
 * solveFractionalOde({ alpha: 0.5, rhs: '-k * y', y0: 1, tSpan: [0, 1], params: { k: 1 } });
 */
export function solveFractionalOde(problem: OdeProblem & { dense: true }): DenseOdeSolution;
export function solveFractionalOde(problem: OdeProblem): OdeSolution;
export function solveFractionalOde(problem: OdeSweep): OdeSolution[];
export function solveFractionalOde(problem: OdeProblem | OdeSweep): OdeSolution | OdeSolution[] {
  return runToEnd(solveAll(readOde(problem)));
}

/**
 * As `solveFractionalOde`, but leaves the event loop free.
 *
 * @example
 * await solveFractionalOdeAsync(problem, { signal, onProgress: console.log });
 */
export function solveFractionalOdeAsync(
  problem: OdeProblem & { dense: true },
  control?: AsyncControl,
): Promise<DenseOdeSolution>;
export function solveFractionalOdeAsync(
  problem: OdeProblem,
  control?: AsyncControl,
): Promise<OdeSolution>;
export function solveFractionalOdeAsync(
  problem: OdeSweep,
  control?: AsyncControl,
): Promise<OdeSolution[]>;
export function solveFractionalOdeAsync(
  problem: OdeProblem | OdeSweep,
  control?: AsyncControl,
): Promise<OdeSolution | OdeSolution[]> {
  return runWithControl(control, (onProgress) => solveAll(readOde(problem), onProgress));
}
