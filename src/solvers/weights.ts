import type { HistoryPlan } from '../backends/history-plan';
import { onlineReach } from '../backends/online-sum';
import { runToEnd } from '../core/steps';
import type { Recipe } from '../operators/definition';
import { cachedPlan, newPlan } from '../operators/history/planner';
import type { LagFunction } from '../operators/history/scheme';
import { CELL_MEAN, powerSeries } from '../operators/schemes/power-series';
import { reciprocalGamma } from '../special/reciprocal-gamma';

/** ((k + 1)^ν − k^ν) / Γ(ν + 1): the integral of order ν over the cell k steps back. */
export function rectangleWeights(nu: number): LagFunction {
  const first = reciprocalGamma(1 + nu);
  const far = powerSeries(nu, CELL_MEAN, 2);
  return (lag) =>
    lag === 0 ? first : lag === 1 ? first * Math.expm1(nu * Math.LN2) : far(lag + 0.5);
}

/** The plan of an OnlineSum of this many steps, with the weights that `build` gives for the order. */
export function onlinePlan(build: Recipe['build'], order: number, steps: number): HistoryPlan {
  const [weights, reach] = [{ build, parameters: [order] }, onlineReach(steps)];
  return cachedPlan(weights, 'multipole', reach) ?? runToEnd(newPlan(weights, 'multipole', reach));
}

export const leftRectangles: Recipe['build'] = (nu) => ({
  weight: rectangleWeights(nu),
  exponent: nu - 1,
});
