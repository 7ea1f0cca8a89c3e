import { inPieces, type Steps } from '../../core/steps';
import { stepFactor } from '../../history/step-factor';
import { reciprocalGamma } from '../../special/reciprocal-gamma';
import type { RealFunction } from '../definition';
import { approximate, differentiateChebyshev, evaluateChebyshev, toLegendre } from './chebyshev';

/**
 * The derivative of order α, or the integral of order −α, of the polynomial that matches f on the
 * span of the points. On [−1, 1], the integral of order ν of Legendre's P_n is
 * n! / Γ(n + 1 + ν)·(1 + x)^ν times Jacobi's P_n^(−ν,ν).
 */
export function* spectral(
  alpha: number,
  withTerminalTerms: boolean,
  f: RealFunction,
  points: Float64Array,
): Steps<Float64Array> {
  if (alpha === 0) return points.map((t) => f(t));
  const [start] = points;
  const half = (points[points.length - 1] - start) / 2;
  const distances = points.map((t) => (t - start) / half);
  let series = yield* approximate(
    (x) => f(start + half + half * x),
    distances.map((d) => d - 1),
    Math.min(1 + Math.abs(start + half) / half / 2, 1e8),
  );
  const m = Math.max(0, Math.ceil(alpha));
  const nu = m - alpha;
  const terminal: number[] = [];
  for (let k = 0; k < m; k++) {
    const derivative = k === 0 ? f(start) : evaluateChebyshev(series, -1);
    if (withTerminalTerms && nu > 0) terminal.push(derivative * reciprocalGamma(k + 1 - alpha));
    series = differentiateChebyshev(series);
  }
  const jacobi = yield* toLegendre(series);
  for (let n = 0, ratio = reciprocalGamma(1 + nu); n < jacobi.length; n++, ratio *= n / (n + nu))
    jacobi[n] *= ratio;
  // P_(n+1) = growth[n]·x·P_n − decay[n]·P_(n−1)
  const growth = jacobi.map((_, n) => (2 * n + 1) / (n + 1));
  const decay = jacobi.map((_, n) => ((n - nu) * (n + nu)) / (n * (n + 1)));

  const scale = stepFactor(half, -alpha);
  const result = new Float64Array(points.length);
  yield* inPieces(
    points.length,
    (begin, end) => {
      for (let i = begin; i < end; i++) {
        const distance = distances[i];
        const x = distance - 1;
        let sum = jacobi[0];
        for (let n = 1, before = 1, value = x - nu; n < jacobi.length; n++) {
          sum += jacobi[n] * value;
          const next = growth[n] * x * value - decay[n] * before;
          before = value;
          value = next;
        }
        sum *= distance ** nu;
        for (let k = 0; k < terminal.length; k++) sum += terminal[k] * distance ** (k - alpha);
        result[i] = scale * sum;
      }
    },
    128,
  );
  if (terminal.length > 0) result[0] = f(start) * stepFactor(points[1] - start, -alpha);
  return result;
}
