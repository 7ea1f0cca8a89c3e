import { failure } from '../../../core/errors';
import type { OdeError, OdeSolution } from '../types';

const instabilities = new WeakSet<object>();

/** For an explicit run that left the solution at this time. */
export function instability(scheme: string, time: number, solution: OdeSolution): OdeError {
  const message =
    `The scheme "${scheme}" is unstable at t = ${time}: its steps are too long for this problem. ` +
    'Take more steps, an implicit scheme such as "trapezoid", or a tolerance with the scheme "collocation".';
  const error = Object.assign(failure('BLOW_UP', message), { time, solution }) as OdeError;
  instabilities.add(error);
  return error;
}

/** Whether an explicit scheme failed by its own instability, and not by a blow-up of the solution. */
export function isInstability(error: unknown): boolean {
  return typeof error === 'object' && error !== null && instabilities.has(error);
}

/** For an explicit run that stayed finite past what looks like a blow-up at this time. */
export function runaway(time: number, solution: OdeSolution): OdeError {
  const message =
    `The solution grows too fast for the steps at t = ${time}, and may blow up there. ` +
    'If not, take more steps, or a tolerance with the scheme "collocation".';
  return Object.assign(failure('BLOW_UP', message), { time, solution }) as OdeError;
}
