import type { Steps } from '../../core/steps';
import type { PreciseRoot } from '../../kernels/mittag-leffler/asymptotic';
import { MAX_T, NO_PEAK_BELOW } from '../../kernels/mittag-leffler/point';
import { type Complex, complex } from '../../numerics/complex';
import { complexExp, complexLog, pi, reciprocalGamma } from '../precise/functions';
import type { Parameters } from './parameters';
import * as B from '../precise/big-float';

/** Terms times the square of the precision: a few seconds of work. */
const MAX_WORK = 2 ** 29;
const MAX_BITS = 4096;
const MAX_ROOT_BITS = 12000;

/** The series cancels up to e^t, so each 80 of t costs 115 bits: one step of precision. */
const BITS_STEP = 128;
const T_PER_STEP = 80;

/** The last bits of a sum, which the rounding of its terms may have spoilt. */
const NOISE_BITS = 24;

/** The bits that must stand above that noise: the 53 of a float64, and 3 for its rounding. */
const RESULT_BITS = 56;

/**
 * A sum below 2^−1140 is 0 in float64, whose least number is 2^−1074, so it needs no more digits.
 */
const ZERO_MAGNITUDE = -1140;

/** The power series in as many digits as it cancels: the last resort, for any parameters. */
export class PreciseSeries {
  private known: { bits: number; coefficients: B.Big[]; binomial: B.Big } | undefined;

  constructor(private readonly parameters: Parameters) {}

  /** Undefined if that is too much work. */
  *at(z: Complex): Steps<Complex | undefined> {
    const { alpha, beta, gamma, derivative } = this.parameters;
    const t = Math.hypot(z.re, z.im) ** (1 / alpha);
    const polynomial = gamma <= 0 && Number.isInteger(gamma);
    const peak = polynomial ? 0 : (Math.max(t, 1) - beta.hi) / alpha - derivative;
    const earliest = alpha < NO_PEAK_BELOW && Math.hypot(z.re, z.im) < NO_PEAK_BELOW ? 1 : peak;
    const point = { re: B.big(z.re), im: B.big(z.im) };
    for (
      let bits = polynomial ? 256 : BITS_STEP * Math.ceil(1 + t / T_PER_STEP);
      bits <= MAX_BITS;
      bits *= 2
    ) {
      const limit = MAX_WORK / Math.max(bits, 256) ** 2;
      if (2 * earliest > limit) return undefined;
      if ((this.known?.bits ?? 0) < bits) this.known = { bits, coefficients: [], binomial: B.ONE };
      const known = this.known as NonNullable<typeof this.known>;
      let [sum, raised] = [
        { re: B.ZERO, im: B.ZERO },
        { re: B.ONE, im: B.ZERO },
      ];
      let [largest, previous] = [-Infinity, Infinity];
      for (let k = 0; !polynomial || k <= -gamma; k++) {
        if (k > limit) return undefined;
        if (k % 64 === 63 || k === known.coefficients.length) yield;
        if (k === known.coefficients.length) this.extend(known);
        const [re, im] = [raised.re, raised.im].map((part) =>
          B.exactProduct(part, known.coefficients[k]),
        );
        sum = { re: B.add(sum.re, re, bits), im: B.add(sum.im, im, bits) };
        const size = Math.max(B.magnitude(re), B.magnitude(im));
        largest = Math.max(largest, size);
        if (!polynomial && k > earliest && Math.max(size, previous) <= largest - bits) break;
        previous = size;
        raised = B.multiplyComplex(raised, point, bits);
      }
      const noise = largest - bits + NOISE_BITS;
      if (
        Math.max(B.magnitude(sum.re), B.magnitude(sum.im), ZERO_MAGNITUDE) >
        noise + RESULT_BITS
      ) {
        return complex(B.toNumber(sum.re), B.toNumber(sum.im));
      }
    }
    return undefined;
  }

  /** Appends (γ)_(m+k) / (k!·Γ(α(m + k) + β)). */
  private extend(known: NonNullable<typeof this.known>): void {
    const { alpha, beta, gamma, derivative } = this.parameters;
    const { bits, coefficients } = known;
    const k = coefficients.length;
    for (let i = k === 0 ? 0 : derivative + k - 1; i < derivative + k; i++) {
      known.binomial = B.multiply(known.binomial, B.exactSum(B.big(gamma), B.big(i)), bits);
    }
    if (k > 0) known.binomial = B.divide(known.binomial, B.big(k), bits);
    const x = [B.exactProduct(B.big(alpha), B.big(derivative + k)), B.big(beta.hi), B.big(beta.lo)];
    coefficients.push(
      B.multiply(known.binomial, reciprocalGamma(x.reduce(B.exactSum), bits), bits),
    );
  }
}

/** The roots of s^α = z, right to the last bit after the point however large they are. */
export function preciseRoots(z: Complex, alpha: number): PreciseRoot | undefined {
  const bits = 128 + Math.ceil((1 + Math.log2(Math.max(Math.abs(z.re), Math.abs(z.im)))) / alpha);
  if (bits > MAX_ROOT_BITS) return undefined;
  const log = complexLog({ re: B.big(z.re), im: B.big(z.im) }, bits);
  const halfTurn = pi(bits);
  return (turn) => {
    const sheet = Math.round((turn - B.toNumber(log.im) / Math.PI) / 2);
    const angle = B.add(log.im, B.exactProduct(halfTurn, B.big(2 * sheet)), bits);
    const [re, im] = [log.re, angle].map((part) => B.divide(part, B.big(alpha), bits));
    const s = complexExp({ re, im }, bits);
    const phase = complexExp({ re: B.ZERO, im: s.im }, 64);
    const growth = Math.max(-MAX_T, Math.min(B.toNumber(s.re), MAX_T));
    return complex(growth, Math.atan2(B.toNumber(phase.im), B.toNumber(phase.re)));
  };
}
