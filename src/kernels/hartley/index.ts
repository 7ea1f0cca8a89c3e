import { batchArguments, eachSeries } from '../batch';
import type { KernelDescription } from '../description';
import { transformAmount, type Work } from '../work';
import { transformSeries } from './bluestein';
import type { HartleyJob } from './job';
import { probeHartley } from './probe';

export function hartleyWork(length: number, size: number): Work<'hartley'> {
  return {
    kind: 'hartley',
    amount: transformAmount(Math.max(length, 64)),
    batch: size / length,
    bytes: 16 * size,
    deviceBytes: 160 * length,
  };
}

/** Always gives true. */
export const hartley: KernelDescription<HartleyJob, boolean, 'hartley'> = {
  subject: 'Fourier transforms',
  size: ({ input }) => input.length,
  work: ({ length, input }) => hartleyWork(length, input.length),
  costs: {
    hartley: {
      js: { call: 3000, series: 3000, unit: 9 },
      native: { call: 1000, series: 250, unit: 0.7 },
      gpu: { call: 1e5, series: 5, unit: 0.05 },
    },
  },
  js: { steps: eachSeries(transformSeries) },
  native: {
    arguments: (job, { values, fill }) => [job.plan.packed, ...batchArguments(job), values, fill],
    spectralPlan: (job) => job.plan,
  },
  gpu: { arguments: batchArguments, probe: probeHartley },
};
