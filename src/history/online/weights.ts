import type { Precision } from '../../core/settings';
import type { HistoryPlan } from '../../kernels/history-sum/plan';
import { onlineReach } from '../../kernels/resume-sum/online-sum';
import { reciprocalGamma } from '../../special/reciprocal-gamma';
import { planAtOnce } from '../even/planner';
import type { Recipe } from '../scheme';
import { rectangleWeights } from '../schemes/l1';

/** The plan of an OnlineSum of this many steps, with the weights that `build` gives for the order. */
export function onlinePlan(
  build: Recipe['build'],
  order: number,
  steps: number,
  precision: Precision = 64,
): HistoryPlan {
  const [weights, reach] = [{ build, parameters: [order] }, onlineReach(steps)];
  return planAtOnce(weights, 'multipole', reach, precision);
}

export const leftRectangles: Recipe['build'] = (nu) => ({
  weight: rectangleWeights(nu),
  exponent: nu - 1,
});

/** The root mean square of the kernel over each cell, so that the variance of additive noise is exact. */
export const noiseWeights: Recipe['build'] = (gamma) => {
  const squares = rectangleWeights(2 * gamma - 1);
  const factor = reciprocalGamma(gamma) ** 2 / reciprocalGamma(2 * gamma - 1);
  return { weight: (lag) => Math.sqrt(factor * squares(lag)), exponent: gamma - 1 };
};

/** Those of `leftRectangles` from lag 1 on, for a sum whose newest term an implicit step adds by itself. */
export const laterRectangles: Recipe['build'] = (nu) => {
  const weight = rectangleWeights(nu);
  return { weight: (lag) => weight(lag + 1), exponent: nu - 1 };
};
