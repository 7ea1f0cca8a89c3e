import { noiseWeights } from '../../history/online/weights';
import { productTrapezoid } from '../../history/schemes/trapezoid';
import { stepFactor } from '../../history/step-factor';
import { add, multiply } from '../autograd/arithmetic';
import { dependent } from '../autograd/functions';
import type { Node } from '../autograd/node';
import { RECTANGLES } from '../fractional/history';
import { noiseSlope, trapezoidSlope } from '../fractional/slopes';
import { oneStepLater, type OrderWeights } from '../fractional/weights';
import { Memory } from './memory';

/** A coefficient at the time of step n. */
export type Field = (n: number, x: Node) => Node;

export interface March {
  readonly x0: Node;
  readonly steps: number;
  readonly step: number;
  readonly alpha: Node;
  readonly drift: Field;
}

export const NOISE: OrderWeights = { scheme: noiseWeights, slope: noiseSlope };

const HATS: OrderWeights = {
  scheme: oneStepLater(productTrapezoid),
  slope: oneStepLater(trapezoidSlope),
};

/** The states of the Euler–Maruyama scheme. `shock` is g·ΔW/h. Without noise, it is the explicit rectangle rule. */
export function eulerMaruyama(
  { x0, steps, step, alpha, drift }: March,
  noise?: { gamma: Node; shock: Field },
): Node[] {
  const drifts = new Memory(RECTANGLES, alpha, step, steps, x0.data.length);
  const shocks = noise && new Memory(NOISE, noise.gamma, step, steps, x0.data.length);
  const states = [x0];
  for (let n = 0; n < steps; n++) {
    const next = add(x0, drifts.push(drift(n, states[n])));
    states.push(shocks ? add(next, shocks.push(noise.shock(n, states[n]))) : next);
  }
  return states;
}

/** The states of the predictor–corrector: the rectangle rule, and then the trapezoid rule once. */
export function pece({ x0, steps, step, alpha, drift }: March): Node[] {
  const [rectangles, hats] = [RECTANGLES, HATS].map(
    (weights) => new Memory(weights, alpha, step, steps, x0.data.length),
  );
  const [rule, slopes] = [productTrapezoid(alpha.data[0]), trapezoidSlope(alpha.data[0])];
  const scale = stepFactor(step, alpha.data[0]);
  const weightFrom = (pick: (scheme: typeof rule) => number): Node => {
    const value = scale * pick(rule);
    return dependent(alpha, value, () => scale * pick(slopes) + Math.log(step) * value);
  };
  const newest = weightFrom(({ weight }) => weight(0));
  const first = drift(0, x0);
  const states = [x0];
  for (let n = 1; n <= steps; n++) {
    const f = n === 1 ? first : drift(n - 1, states[n - 1]);
    const predicted = drift(n, add(x0, rectangles.push(f)));
    // The sum gives the first value a whole hat, where it has only half of one.
    const excess = weightFrom(({ weight, terminals = [] }) => terminals[0].column(n) - weight(n));
    states.push(
      add(add(x0, hats.push(f)), add(multiply(newest, predicted), multiply(excess, first))),
    );
  }
  return states;
}
