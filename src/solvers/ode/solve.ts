import { checkSize, MAX_EQUATIONS } from '../../core/limits';
import type { Steps } from '../../core/steps';
import type { Params } from '../arguments';
import type { Progress } from '../progress';
import { collocationSolver, compileAdaptive } from './collocation';
import { hasStalled } from './collocation/failures';
import { compileFixed, fixedSolver } from './fixed';
import { isInstability } from './fixed/instability';
import { collocationOn, type Method, peceFor, suitsCollocation } from './method';
import { isOdeError, type Outcome, type SetSolver } from './outcome';
import type { Problem } from './problem';
import type { OdeError, OdeSolution } from './types';

function solverOf(problem: Problem, method: Method): Steps<SetSolver> {
  return method.scheme === 'collocation'
    ? collocationSolver(problem, method)
    : fixedSolver(problem, method);
}

/** Throws what is wrong with the expressions of a problem. */
export function checkFormulas(problem: Problem): Steps<unknown> {
  const { method } = problem;
  return method.scheme === 'collocation' ? compileAdaptive(problem) : compileFixed(problem, method);
}

/** The method to try after this failure, where the caller named no scheme. */
function standIn(
  { method, mayChange, span, system, backend }: Problem,
  error: OdeError,
): Method | undefined {
  if (!mayChange) return undefined;
  if (method.scheme !== 'collocation')
    return method.tolerance === undefined && suitsCollocation(span)
      ? collocationOn(method, span)
      : undefined;
  const fits =
    !method.times && !method.dense && method.maxStep === undefined && system.size <= MAX_EQUATIONS;
  return fits && hasStalled(error) ? peceFor(method, backend) : undefined;
}

function isFailure(outcome: Outcome): outcome is OdeError {
  return 'code' in outcome;
}

/** Of two failures the first stands, unless it is only that of an unstable scheme. */
function* retry(problem: Problem, params: Params, error: OdeError): Steps<Outcome> {
  const other = standIn(problem, error);
  if (!other) return error;
  const [outcome] = yield* (yield* solverOf(problem, other)).solve([params]);
  return isFailure(outcome) && !isInstability(error) ? error : outcome;
}

/** The solution for each set of parameters. */
export function* solveSets(problem: Problem, onProgress?: Progress): Steps<OdeSolution[]> {
  const { sets, method } = problem;
  const solutions: OdeSolution[] = [];
  const solver = yield* solverOf(problem, method);
  let values = 0;

  try {
    for (let done = 0; done < sets.length; done = solutions.length) {
      const batch = sets.slice(done, done + solver.batch);
      const report =
        onProgress &&
        ((fraction: number): void => {
          onProgress((done + fraction * batch.length) / sets.length);
        });
      for (let outcome of yield* solver.solve(batch, report)) {
        if (isFailure(outcome)) outcome = yield* retry(problem, sets[solutions.length], outcome);
        if (isFailure(outcome)) {
          if (!problem.continues) throw outcome;
          outcome = { ...outcome.solution, error: outcome };
        }
        if (method.scheme === 'collocation')
          checkSize('the solutions, which times would thin', (values += outcome.y.data.length));
        solutions.push(outcome);
      }
      report?.(1);
    }
  } catch (error) {
    if (problem.sweep && isOdeError(error))
      Object.assign(error, {
        message: `For params[${solutions.length}]: ${error.message}`,
        completed: solutions,
      });
    throw error;
  }
  return solutions;
}
