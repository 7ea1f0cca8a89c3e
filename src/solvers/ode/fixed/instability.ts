import { failure } from '../../../core/errors';
import type { OdeError, OdeSolution } from '../types';
import type { Verdict } from './suspect';

const ADAPTIVE = 'or a tolerance with the scheme "collocation"';

const MESSAGES: Record<Verdict['cause'], (scheme: string, time: number) => string> = {
  unstable: (scheme, time) =>
    `The scheme "${scheme}" is unstable at t = ${time}: its steps are too long for this problem. ` +
    `Take more steps, an implicit scheme such as "${scheme === 'trapezoid' ? 'bdf2' : 'trapezoid'}", ${ADAPTIVE}.`,
  runaway: (_, time) =>
    `The solution grows too fast for the steps at t = ${time}, and may blow up there. ` +
    `If not, take more steps, ${ADAPTIVE}.`,
  overshoot: (scheme, time) =>
    `The scheme "${scheme}" overshoots a fast mode at t = ${time}, and does not return to the solution. ` +
    `Take more steps, the scheme "implicit-rectangle", ${ADAPTIVE}.`,
};

const instabilities = new WeakSet<object>();

/** The error for a run that left the solution at this time. */
export function refusal(
  cause: Verdict['cause'],
  scheme: string,
  time: number,
  solution: OdeSolution,
): OdeError {
  const error = Object.assign(failure('BLOW_UP', MESSAGES[cause](scheme, time)), {
    time,
    solution,
  });
  if (cause === 'unstable') instabilities.add(error);
  return error as OdeError;
}

/** Whether a scheme failed by its own instability, and not by a blow-up of the solution. */
export function isInstability(error: unknown): boolean {
  return typeof error === 'object' && error !== null && instabilities.has(error);
}
