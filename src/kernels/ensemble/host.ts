import { type EnsembleJob, PATH_BLOCK } from './job';

/**
 * What the native kernel needs to call back: the counts of the host's results, the array through which it
 * calls, and the function. The array has rows for t, the state, whether each path is live, and the results.
 */
export function hostOf({ host, plan }: EnsembleJob): unknown[] {
  if (!host) return [0, 0, undefined, undefined];
  const first = 2 + plan.x0.length;
  const rows = new Float64Array((first + Math.max(...host.counts)) * PATH_BLOCK);
  const live = rows.subarray((first - 1) * PATH_BLOCK, first * PATH_BLOCK);
  const call = (program: number): boolean => {
    try {
      host.fill(program, rows, first, PATH_BLOCK, live);
      return true;
    } catch (error) {
      host.onError(error);
      return false;
    }
  };
  return [...host.counts, rows, call];
}
