import type { HistoryPlan } from '../backends/history-plan';
import { onlineReach } from '../backends/online-sum';
import { runToEnd } from '../core/steps';
import type { Recipe } from '../operators/definition';
import { cachedPlan, newPlan } from '../operators/history/planner';
import { rectangleWeights } from '../operators/schemes/l1';

/** The plan of an OnlineSum of this many steps, with the weights that `build` gives for the order. */
export function onlinePlan(build: Recipe['build'], order: number, steps: number): HistoryPlan {
  const [weights, reach] = [{ build, parameters: [order] }, onlineReach(steps)];
  return cachedPlan(weights, 'multipole', reach) ?? runToEnd(newPlan(weights, 'multipole', reach));
}

export const leftRectangles: Recipe['build'] = (nu) => ({
  weight: rectangleWeights(nu),
  exponent: nu - 1,
});
