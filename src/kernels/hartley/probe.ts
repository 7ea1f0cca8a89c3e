import type { Probe } from '../description';
import { agree, columnsOf } from '../probe';
import type { HartleyJob } from './job';
import { buildHartleyPlan } from './plan';

export const probeHartley: Probe<HartleyJob> = function* (kernel, reference) {
  for (const length of [96, 131]) {
    const plan = yield* buildHartleyPlan(length);
    if (
      !(yield* agree(
        [kernel, reference],
        1e-13,
        () => ({ ...columnsOf(length), plan }),
        (job) => [job.output],
      ))
    )
      return false;
  }
  return true;
};
