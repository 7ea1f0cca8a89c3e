import { failure } from '../../../core/errors';
import type { OdeError, OdeSolution } from '../types';

const FAILURES = {
  blowUp: [
    'BLOW_UP',
    'The solution blows up',
    'End the span before that, or stop the run with an event.',
  ],
  notFinite: [
    'BLOW_UP',
    'The right-hand side is not finite',
    'If y only touches the edge of its domain, guard it, as in sqrt(max(y, 0)).',
  ],
  stalled: [
    'NO_CONVERGENCE',
    'The steps become too short to go on',
    'The right-hand side may be singular there, or y may slide along a jump of it. Smooth the jump, or give steps.',
  ],
  tooManySteps: ['NO_CONVERGENCE', 'The steps run out', 'Raise maxSteps or the tolerance.'],
} as const;

export type Cause = keyof typeof FAILURES;

const stalled = new WeakSet<Error>();

export function runError(cause: Cause, time: number, solution: OdeSolution): OdeError {
  const [kind, what, advice] = FAILURES[cause];
  const error = Object.assign(failure(kind, `${what} at t = ${time}. ${advice}`), {
    time,
    solution,
  }) as OdeError;
  if (cause === 'stalled' || cause === 'notFinite') stalled.add(error);
  return error;
}

/** Whether a run has failed for want of a next step, which a fixed-step scheme might still take. */
export function hasStalled(error: OdeError): boolean {
  return stalled.has(error);
}

export function conditionError(
  tolerance: number,
  estimate: number,
  time: number,
  solution: OdeSolution,
): OdeError {
  const size = estimate < Infinity ? `about ${estimate.toPrecision(2)}` : 'unknown';
  const message = `The tolerance ${tolerance} is not met: the error is ${size} at t = ${time}, even with the shortest steps that float64 gains from. The problem's own condition forbids it, as chaos, an unstable solution or a singularity does by magnifying rounding errors. Raise the tolerance, or shorten the span.`;
  return Object.assign(failure('NO_CONVERGENCE', message), { time, solution }) as OdeError;
}
