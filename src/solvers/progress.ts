import { throwIfAborted } from '../core/errors';
import { runInSlices, type Steps } from '../core/steps';
import { readControl } from './arguments';

export type Progress = (fraction: number) => void;

/** Runs a solver in slices. Progress reaches the caller only as it rises, and by at least a thousandth. */
export async function runWithControl<Result>(
  control: unknown,
  start: (onProgress?: Progress) => Steps<Result>,
): Promise<Result> {
  const { signal, onProgress } = readControl(control);
  throwIfAborted(signal);
  let reported = 0;
  const report: Progress = (fraction) => {
    if (fraction >= reported + 1e-3 && fraction < 1) onProgress?.((reported = fraction));
  };
  const result = await runInSlices(start(onProgress && report), signal);
  onProgress?.(1);
  return result;
}
