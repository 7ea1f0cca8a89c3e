import type { Contour } from '../../kernels/mittag-leffler/plan';
import { NEGLIGIBLE, ROUNDING } from '../../kernels/mittag-leffler/point';
import { type Complex, complex, expm1, multiply, polar, scale } from '../../numerics/complex';
import { reciprocalGamma } from '../reciprocal-gamma';
import * as dd from '../../numerics/double-double';

/*
 * z·E_{α,β}(z) = −1/Γ(β − α) + ∮ e^s·s^(2α−β) / (s^α − z) ds / 2πi. With the first term of the
 * asymptotic expansion taken out like this, the integral stays accurate where that term vanishes.
 * Garrappa (2015) chooses a parabola between the poles of each z. Here one parabola serves every z,
 * and the kernel corrects for the poles in closed form.
 */

/** The midpoint rule's error is at most e^−40 of the integrand. */
const EXPONENT = 40;
const STEP_UNIT = 2 ** -8;
const STRIPS = [0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.97].map((width) => ({
  width,
  log: Math.log(1 - width),
}));

/**
 * Past these, s^α and s^(2α−β) swing so widely along the parabola that the sum cancels in float64.
 */
const MAX_ALPHA = 8;
const MAX_POWER = 20;

/**
 * Where the parabola crosses the real axis. Terms, and their rounding, grow like e^μ; a smaller μ
 * needs more nodes.
 */
const MIN_MU = 1.5;

/** How near α must be to 1, and β to a whole number, for z^(1−β)·e^z to be worth taking out. */
const NEAR_ONE = 1 / 16;
const NEAR_WHOLE = 1 / 8;

/** The longest step, from how fast the integrand grows toward the branch point, like s^−strength. */
function chooseStep(mu: number, strength: number): { step: number; width: number } {
  let best = { step: 0, width: 0 };
  for (const { width, log } of STRIPS) {
    const growth = mu * width * (width - 2) - Math.max(0, 2 * strength - 1) * log;
    const step =
      Math.floor((2 * Math.PI * width) / (EXPONENT + Math.max(0, growth)) / STEP_UNIT) * STEP_UNIT;
    if (step > best.step) best = { step, width };
  }
  return best;
}

/** log (1 + iu)² at the nodes, for each of the few steps there are. */
const logarithms = new Map<number, Complex[]>();

function logarithmsFor(step: number): (k: number) => Complex {
  const known = logarithms.get(step) ?? [];
  logarithms.set(step, known);
  return (k) => {
    const u = (k + 0.5) * step;
    return (known[k] ??= complex(Math.log1p(u * u), 2 * Math.atan(u)));
  };
}

/** Enough for most contours. */
const ROOM = Array.from({ length: 160 }, () => NaN);

/** e^(k/16), for |k| ≤ 1024. */
let sixteenths: Float64Array | undefined;

/** From a table and a short series, in half the time of Math.exp, which a single point calls 70 times. */
function exp(x: number): number {
  if (!(Math.abs(x) < 64)) return Math.exp(x);
  sixteenths ??= Float64Array.from({ length: 2049 }, (_, i) => Math.exp((i - 1024) / 16));
  const k = Math.floor(16 * x + 0.5) | 0;
  const r = x - k / 16;
  const square = r * r;
  const rest =
    r +
    square *
      (1 / 2 +
        r * (1 / 6) +
        square *
          (1 / 24 + r * (1 / 120) + square * (1 / 720 + r * (1 / 5040) + square * (1 / 40320))));
  return sixteenths[k + 1024] + sixteenths[k + 1024] * rest;
}

/** Undefined where the integrand swings too widely for float64. */
export function parabolaContour(alpha: number, beta: dd.Wide): Contour | undefined {
  const power = dd.subtract(dd.wide(2 * alpha), beta);
  if (alpha > MAX_ALPHA || power.hi > MAX_POWER) return undefined;
  // Through the saddle point if there is one, so that the terms do not cancel.
  const mu = Math.max(MIN_MU, Math.round(alpha / 2 - power.hi));
  const { step, width } = chooseStep(mu, alpha - power.hi);
  const logarithmAt = logarithmsFor(step);
  const logMu = Math.log(mu);
  const factor = ((step * mu) / Math.PI) * Math.exp(mu) * mu ** power.hi * (1 + power.lo * logMu);
  const muToAlpha = mu ** alpha;

  // Next to α = 1 with a whole β ≤ 1, the function is z^(1−β)·e^z plus very little. That little is
  // then all that is integrated.
  const whole = Math.round(beta.hi);
  const offset = dd.plus(beta, -whole).hi;
  const subtracted =
    whole <= 1 && Math.abs(alpha - 1) <= NEAR_ONE && Math.abs(offset) <= NEAR_WHOLE;

  const values = subtracted ? 8 : 4;
  const nodes = ROOM.slice(); // Growing an empty array would copy it five times.
  let length = 0;
  for (let k = 0, largest = 0; ; k++) {
    const u = (k + 0.5) * step;
    const log = logarithmAt(k);
    const modulus = factor * exp((power.hi + 0.5) * log.re - mu * u * u);
    largest = Math.max(largest, modulus);
    if (!(modulus > NEGLIGIBLE * largest)) break;
    const weight = polar(modulus, 2 * mu * u + (power.hi + 0.5) * log.im);
    const sigma = polar(muToAlpha * exp(alpha * log.re), alpha * log.im);
    if (!subtracted) {
      nodes[length++] = sigma.re;
      nodes[length++] = sigma.im;
      nodes[length++] = weight.re;
      nodes[length++] = weight.im;
      continue;
    }
    const s = complex(mu * (1 - u * u), 2 * mu * u);
    const logS = complex(logMu + log.re, log.im);
    const change = expm1(scale(logS, offset - 2 * (alpha - 1)));
    const gap = multiply(scale(s, -1), expm1(scale(logS, alpha - 1)));
    const w = scale(multiply(weight, change), -1);
    const c = multiply(multiply(weight, complex(1 + change.re, change.im)), gap);
    for (const { re, im } of [sigma, w, s, c]) {
      nodes[length++] = re;
      nodes[length++] = im;
    }
  }
  if (length === 0) return undefined;
  nodes.length = length;

  const count = nodes.length / values;
  const { hi, lo } = dd.plus(beta, -alpha);
  const constant = -reciprocalGamma(hi, lo);
  const noise = ROUNDING * (6 + 2 * Math.abs(power.hi));
  return {
    mu,
    step,
    nearestPole: 1 - width,
    constant,
    noise,
    subtracted,
    power: 1 - whole,
    count,
    nodes,
  };
}
