import {
  DOUBLINGS_PER_GROUP,
  type ExponentialPlan,
  MODE_GROUP,
} from '../../kernels/exponential-sum/plan';
import { wide } from '../../numerics/double-double';
import { gaussRule, type Quadrature } from '../../numerics/quadrature';
import { sinPi } from '../../special/gamma-quotient';

/*
 * t^(ν−1) / Γ(ν) = (sin πν / π)·∫ λ^−ν·e^(−λt) dλ for 0 < ν < 1, by the trapezoid rule in ln λ. All
 * weights are positive, so the relative error, about 1e-15, holds at every lag. Time runs from 0 to 1.
 */

const LOG_STEP = (DOUBLINGS_PER_GROUP * Math.LN2) / MODE_GROUP;

/** The modes below this rate are so alike that one Gauss rule stands for them all. */
const FIRST_RATE = 2;

/** A mode with λh above this forgets all but the last cell, and is summed in closed form. */
const FORGETTING = 48;

export interface Modes extends ExponentialPlan {
  /** The faster modes add Σ tail[r]·g^(r)(t) / fastest^r. */
  readonly fastest: number;
  readonly tail: readonly number[];
}

let latest: { nu: number; rule: Quadrature } | undefined;

/** For the measure λ^(1−ν) on the rates below the first, in units of that rate. */
function slowModes(nu: number): Quadrature {
  if (latest?.nu === nu) return latest.rule;
  const nodes = Array.from({ length: 160 }, (_, j) => Math.exp(-(j + 1) * LOG_STEP));
  const weights = nodes.map((rate) => rate ** (1 - nu));
  const rest = weights[weights.length - 1] / Math.expm1((1 - nu) * LOG_STEP);
  latest = {
    nu,
    rule: gaussRule({ nodes: [...nodes, 0], weights: [...weights, rest] }, MODE_GROUP),
  };
  return latest.rule;
}

export function modesFor(nu: number, terms: number, narrowest: number): Modes {
  if (nu < 1e-30)
    return {
      terms,
      rates: new Array<number>(2 * MODE_GROUP).fill(1),
      weights: [],
      fastest: 1,
      tail: [1],
    };
  const factor = (sinPi(wide(nu)) / Math.PI) * LOG_STEP;
  const groups = Math.ceil(Math.log2(FORGETTING / (FIRST_RATE * narrowest)) / DOUBLINGS_PER_GROUP);
  const rateOf = (mode: number): number =>
    FIRST_RATE * 2 ** ((mode * DOUBLINGS_PER_GROUP) / MODE_GROUP);
  const regular = Array.from({ length: groups * MODE_GROUP }, (_, mode) => rateOf(mode));
  const slow = slowModes(nu);
  const fastest = rateOf(regular.length);
  return {
    terms,
    rates: [...slow.nodes.map((node) => FIRST_RATE * node), ...regular.slice(0, MODE_GROUP)],
    weights: [
      ...slow.weights.map((weight, j) => (factor * FIRST_RATE ** -nu * weight) / slow.nodes[j]),
      ...regular.map((rate) => factor * rate ** -nu),
    ],
    fastest,
    tail: Array.from(
      { length: terms },
      (_, r) => (-((-1) ** r) * factor * fastest ** -nu) / Math.expm1(-(nu + r) * LOG_STEP),
    ),
  };
}
