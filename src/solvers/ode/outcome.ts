import { failure } from '../../core/errors';
import type { Steps } from '../../core/steps';
import type { Params } from '../arguments';
import type { Progress } from '../progress';
import type { OdeError, OdeSolution } from './types';

export type Outcome = OdeSolution | OdeError;

/** A method that is ready for a problem. No solver nests a generator in a function: V8 takes microseconds to make one. */
export interface SetSolver {
  /** The most sets of parameters that `solve` takes at once. */
  readonly batch: number;
  solve(sets: readonly Params[], onProgress?: Progress): Steps<Outcome[]>;
}

const FAILURES = {
  start: [
    'BLOW_UP',
    'The right-hand side is not finite',
    'The schemes "implicit-rectangle" and "l1" do not use it there.',
  ],
  blowUp: [
    'BLOW_UP',
    'The solution or its right-hand side is not finite',
    'If the true solution is, take more steps, or the scheme "collocation".',
  ],
  newton: [
    'NO_CONVERGENCE',
    "Newton's method does not converge",
    'The solution may blow up there. If not, take more steps or the scheme "collocation", or check the Jacobian.',
  ],
} as const;

export function odeError(
  cause: keyof typeof FAILURES,
  time: number,
  solution: OdeSolution,
): OdeError {
  const [kind, what, advice] = FAILURES[cause];
  return Object.assign(failure(kind, `${what} at t = ${time}. ${advice}`), {
    time,
    solution,
  }) as OdeError;
}

export function isOdeError(error: unknown): error is OdeError {
  return Object.values(FAILURES).some(
    ([kind]) => (error as Partial<OdeError> | undefined)?.code === `ERR_HPFRACC_${kind}`,
  );
}

/** Unlike an error of the same code that a function of the caller has thrown. */
export function hasSolution(error: unknown): error is OdeError {
  return isOdeError(error) && 'solution' in error;
}

/** The rows that `stats` counts, of arrays that have room for the whole mesh. */
export function solutionOf(
  times: Float64Array,
  values: Float64Array,
  stats: OdeSolution['stats'],
): OdeSolution {
  const [rows, columns] = [stats.steps + 1, values.length / times.length];
  const cut = (array: Float64Array, count: number): Float64Array =>
    count < array.length ? array.slice(0, count) : array;
  return {
    t: cut(times, rows),
    y: { data: cut(values, rows * columns), shape: [rows, columns] },
    stats,
  };
}
