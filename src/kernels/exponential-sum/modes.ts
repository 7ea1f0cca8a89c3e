import type { Steps } from '../../core/steps';
import { INVERSE_FACTORIALS } from '../../numerics/factorials';
import type { ExponentialJob } from './job';
import { DOUBLINGS_PER_GROUP, type ExponentialPlan, MODE_GROUP } from './plan';

const BLOCK = 128;
const TAYLOR_TERMS = 7;
const MAX_TERMS = 12;

// Shared by all calls, so nothing may stay in them across a yield.
/** [terms, BLOCK]: ψ_d of one mode, for each cell of a block. */
const psi = new Float64Array(MAX_TERMS * BLOCK);
const gains = new Float64Array(BLOCK);

function doubleRate(terms: number, begin: number, end: number): void {
  for (let d = terms - 1; d > 0; d--) {
    const scale = 1 / (1 << d);
    for (let n = begin; n < end; n++) {
      let sum = (2 - psi[n]) * psi[d * BLOCK + n];
      for (let i = 0; i < d; i++) sum += psi[i * BLOCK + n] * INVERSE_FACTORIALS[d - i];
      psi[d * BLOCK + n] = scale * sum;
    }
  }
  for (let n = begin; n < end; n++) psi[n] += psi[n] * (1 - psi[n]);
}

function start(terms: number, n: number, x: number): void {
  let halvings = 0;
  for (; x > 2 ** -7; halvings++) x /= 2;
  for (let d = 0; d < terms; d++) {
    let sum = 0;
    for (let k = TAYLOR_TERMS; k > 0; k--) sum = INVERSE_FACTORIALS[d + k] - x * sum;
    psi[d * BLOCK + n] = x * sum;
  }
  for (; halvings > 0; halvings--) doubleRate(terms, n, n + 1);
}

/** Writes ψ_d of every mode for one cell, as [terms, modes]. */
export function writeResponses(
  { terms, rates, weights: { length: modes } }: ExponentialPlan,
  width: number,
  to: Float64Array,
): void {
  for (let first = 0; first < modes; first += MODE_GROUP) {
    if (first < rates.length)
      for (let lane = 0; lane < MODE_GROUP; lane++) start(terms, lane, rates[first + lane] * width);
    else for (let i = 0; i < DOUBLINGS_PER_GROUP; i++) doubleRate(terms, 0, MODE_GROUP);
    for (let d = 0; d < terms; d++) {
      for (let lane = 0; lane < MODE_GROUP; lane++)
        to[d * modes + first + lane] = psi[d * BLOCK + lane];
    }
  }
}

/** Takes one mode across `count` cells from `first`, and returns its new state. */
function cross(
  { plan: { terms }, coefficients, sums }: ExponentialJob,
  first: number,
  count: number,
  weight: number,
  state: number,
): number {
  for (let n = 0; n < count; n++) gains[n] = psi[n] * coefficients[(first + n) * terms];
  for (let d = 1; d < terms; d++) {
    for (let n = 0; n < count; n++)
      gains[n] += psi[d * BLOCK + n] * coefficients[(first + n) * terms + d];
  }
  for (let n = 0; n < count; n++) {
    state = state - psi[n] * state + gains[n];
    sums[first + n] += weight * state;
  }
  return state;
}

export function* sumModes(job: ExponentialJob): Steps<boolean> {
  const {
    plan: { terms, rates, weights },
    widths,
    sums,
  } = job;
  const states = new Float64Array(weights.length);
  for (let series = 0; series < sums.length; series += widths.length) {
    for (let mode = 0; mode < states.length; mode++) {
      states[mode] =
        mode < rates.length
          ? rates[mode] * job.impulses[series / widths.length]
          : states[mode - MODE_GROUP] * 2 ** DOUBLINGS_PER_GROUP;
    }
    for (let begin = 0; begin < widths.length; begin += BLOCK) {
      const count = Math.min(BLOCK, widths.length - begin);
      for (let lane = 0; lane < MODE_GROUP; lane++) {
        for (let mode = lane; mode < weights.length; mode += MODE_GROUP) {
          if (mode < rates.length)
            for (let n = 0; n < count; n++) start(terms, n, rates[mode] * widths[begin + n]);
          else for (let i = 0; i < DOUBLINGS_PER_GROUP; i++) doubleRate(terms, 0, count);
          states[mode] = cross(job, series + begin, count, weights[mode], states[mode]);
        }
      }
      yield;
    }
  }
  return true;
}
