import { runToEnd } from '../../core/steps';
import type { AsyncControl } from '../arguments';
import { runWithControl } from '../progress';
import { runEnsemble } from './ensemble';
import { readSde } from './problem';
import type { SdeProblem, SdeSolution } from './types';

/**
 * Simulates paths of a fractional SDE by the Euler–Maruyama scheme, with the whole history and in a
 * time linear in the steps. A seed gives the same paths on any number of threads.
 *
 * @example
 * solveFractionalSde({ alpha: 0.75, drift: '-x', diffusion: '0.3 * x', x0: 1, tSpan: [0, 1], steps: 1024, paths: 4096, seed: 1 });
 */
export function solveFractionalSde(problem: SdeProblem): SdeSolution {
  return runToEnd(runEnsemble(readSde(problem, false)));
}

/**
 * As `solveFractionalSde`, but leaves the event loop free.
 *
 * @example
 * await solveFractionalSdeAsync(problem, { signal, onProgress: console.log });
 */
export function solveFractionalSdeAsync(
  problem: SdeProblem,
  control?: AsyncControl,
): Promise<SdeSolution> {
  return runWithControl(control, (onProgress) => runEnsemble(readSde(problem, true), onProgress));
}
