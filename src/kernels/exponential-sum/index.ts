import { type KernelDescription, restorer } from '../description';
import { hostWork } from '../work';
import type { ExponentialJob } from './job';
import { sumModes } from './modes';
import { packExponentialPlan } from './plan';

/** Always gives true. */
export const exponentialSum: KernelDescription<ExponentialJob, boolean, 'exponentials'> = {
  subject: 'uneven grids',
  size: ({ sums }) => sums.length,
  work: ({ plan, widths, impulses }) =>
    hostWork('exponentials', widths.length * plan.weights.length * plan.terms, impulses.length),
  costs: {
    exponentials: {
      js: { call: 1000, series: 1000, unit: 8 },
      native: { call: 4000, series: 300, unit: 0.7 },
    },
  },
  undo: ({ sums }) => restorer(sums),
  js: { steps: sumModes },
  native: {
    arguments: ({ plan, widths, coefficients, impulses, sums }) => [
      packExponentialPlan(plan),
      widths,
      coefficients,
      impulses,
      sums,
    ],
  },
};
