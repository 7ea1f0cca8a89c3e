import { type KernelDescription, restorer } from '../description';
import { PATH_BLOCK } from '../ensemble/job';
import { hostWork, type Work } from '../work';
import { HESTON_DIMENSION, type HestonJob, packHestonPlan } from './job';
import { stepHeston } from './stepper';

export function hestonWork(steps: number, paths: number): Work<'heston'> {
  return hostWork('heston', steps, paths);
}

/** Always gives true. A path that overflows leaves the means infinite or NaN. */
export const heston: KernelDescription<HestonJob, boolean, 'heston'> = {
  subject: 'the rough Heston model',
  size: ({ plan, final }) => (plan.steps * final.length) / HESTON_DIMENSION,
  work: ({ plan, final }) => hestonWork(plan.steps, final.length / HESTON_DIMENSION),
  costs: {
    heston: {
      js: { call: 1e4, unit: 600 },
      native: { call: 2e4, unit: 15, lanes: PATH_BLOCK },
    },
  },
  undo: ({ statistics }) => restorer(statistics),
  js: { steps: stepHeston },
  native: {
    arguments: ({ plan, firstPath, final, samples, statistics }) => [
      packHestonPlan(plan),
      firstPath,
      final,
      samples,
      statistics,
    ],
  },
};
