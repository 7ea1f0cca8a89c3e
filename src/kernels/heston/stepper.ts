import { inPieces, type Steps } from '../../core/steps';
import { normalPair, uniformPair } from '../../numerics/philox';
import { sampleCount } from '../ensemble/job';
import { continueMultipoleSum } from '../history-sum/multipole';
import { OnlineSum } from '../resume-sum/online-sum';
import { HESTON_DIMENSION, type HestonJob, type HestonPlan, STREAMS } from './job';

/** Keeps 0/0 out of a step that has neither variance nor noise. */
const TINY = 1e-300;

/** The state of one path at a time. */
class Path {
  readonly state = new Float64Array(HESTON_DIMENSION);
  private readonly history: OnlineSum;
  private past = 0;

  constructor(private readonly plan: HestonPlan) {
    this.history = new OnlineSum(plan.weights, { resumeSum: { run: continueMultipoleSum } });
  }

  reset(): void {
    this.history.reset();
    this.state.fill(0);
    this.past = 0;
  }

  /**
   * By the method of Michael, Schucany and Haas, written for √ΔU, where nothing cancels: with
   * ΔZ = ±|normal|·√ΔU the step is a quadratic, and `uniform` picks the sign.
   */
  step(normal: number, priceNormal: number, uniform: number): void {
    const { base, spread, inflow, reversion, volatility, rho } = this.plan;
    const mean = Math.max(0, base + this.past);
    const size = Math.abs(normal);
    const shift = spread * size;
    const large = shift + Math.sqrt(shift * shift + mean);
    const small = mean / (large + TINY);
    const rises = uniform * (large + small) < small;
    const root = rises ? large : small;
    const [dU, dZ] = [root * root, (rises ? size : -size) * root];
    this.state[0] += rho * dZ + Math.sqrt((1 - rho) * (1 + rho)) * root * priceNormal - dU / 2;
    this.state[1] += dU;
    this.past = this.history.push(inflow - reversion * dU + volatility * dZ);
  }
}

export function* stepHeston(job: HestonJob): Steps<boolean> {
  const { plan, firstPath, final, samples, statistics } = job;
  const { steps, seed, every } = plan;
  const path = new Path(plan);
  const { state } = path;
  for (let row = 0; row < final.length / HESTON_DIMENSION; row++) {
    const count = ++statistics[0];
    const record = (n: number): void => {
      for (let i = 0, at = 1 + 2 * n * HESTON_DIMENSION; i < HESTON_DIMENSION; i++, at += 2) {
        const deviation = state[i] - statistics[at];
        statistics[at] += deviation / count;
        statistics[at + 1] += deviation * (state[i] - statistics[at]);
      }
      if (every > 0 && (n % every === 0 || n === steps))
        samples.set(state, (row * sampleCount(plan) + Math.ceil(n / every)) * HESTON_DIMENSION);
    };
    const march = (begin: number, end: number): void => {
      for (let n = begin; n < end; n += 2) {
        const variance = normalPair(seed, firstPath + row, STREAMS.variance, n / 2);
        const price = normalPair(seed, firstPath + row, STREAMS.price, n / 2);
        const root = uniformPair(seed, firstPath + row, STREAMS.root, n / 2);
        path.step(variance.re, price.re, root.re);
        record(n + 1);
        if (n + 1 === end) break;
        path.step(variance.im, price.im, root.im);
        record(n + 2);
      }
    };
    path.reset();
    record(0);
    yield* inPieces(steps, march, 512);
    final.set(state, row * HESTON_DIMENSION);
    yield;
  }
  return true;
}
