import { runToEnd, type Steps } from '../../core/steps';
import type { AsyncControl } from '../arguments';
import { type Progress, runWithControl } from '../progress';
import { refine } from './fixed/refine';
import { type Solver, solverFor } from './fixed/solver';
import { isOdeError } from './outcome';
import { type Ode, readOde } from './problem';
import type { OdeProblem, OdeSolution, OdeSweep } from './types';

function* solveAll(ode: Ode, onProgress?: Progress): Steps<OdeSolution | OdeSolution[]> {
  const { sets, tolerance, sweep } = ode;
  const solutions: OdeSolution[] = [];
  const report =
    onProgress &&
    ((fraction: number): void => {
      onProgress((solutions.length + fraction) / sets.length);
    });
  const solve: Solver =
    tolerance === undefined
      ? yield* solverFor(ode, ode.steps)
      : (params, progress): Steps<OdeSolution> => refine(ode, tolerance, params, progress);
  try {
    for (const params of sets) solutions.push(yield* solve(params, report));
  } catch (error) {
    if (sweep && isOdeError(error))
      Object.assign(error, {
        message: `For params[${solutions.length}]: ${error.message}`,
        completed: solutions,
      });
    throw error;
  }
  return sweep ? solutions : solutions[0];
}

/**
 * Solves D^α y = rhs(t, y) with Caputo derivatives, with the whole history and in a time linear in
 * the steps. An array of `params` gives an array of solutions.
 *
 * @example
 * solveFractionalOde({ alpha: 0.5, rhs: '-k * y', y0: 1, tSpan: [0, 1], steps: 1000, params: { k: 1 } });
 */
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
