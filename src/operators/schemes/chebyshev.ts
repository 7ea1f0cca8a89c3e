import { failure } from '../../core/errors';
import { inPieces, type Steps } from '../../core/steps';
import type { RealFunction } from '../definition';

/** Far more samples than terms, so that their rounding errors average out. */
const FIRST_SAMPLES = 512;
const MAX_SAMPLES = 8192;
const CHECKED_POINTS = 512;

export function evaluateChebyshev(coefficients: readonly number[], x: number): number {
  let [next, afterNext] = [0, 0];
  for (let k = coefficients.length - 1; k > 0; k--)
    [next, afterNext] = [coefficients[k] + 2 * x * next - afterNext, next];
  return coefficients[0] + x * next - afterNext;
}

export function differentiateChebyshev(coefficients: readonly number[]): number[] {
  const result = new Array<number>(coefficients.length + 1).fill(0);
  for (let k = coefficients.length - 1; k > 0; k--)
    result[k - 1] = result[k + 1] + 2 * k * coefficients[k];
  result[0] /= 2;
  return result.slice(0, Math.max(1, coefficients.length - 1));
}

/** Clenshaw's recurrence, on Legendre series: x·P_n = ((n + 1)·P_(n+1) + n·P_(n−1)) / (2n + 1). */
export function* toLegendre(coefficients: readonly number[]): Steps<Float64Array> {
  const count = coefficients.length;
  let [next, afterNext] = [new Float64Array(count + 1), new Float64Array(count + 1)];
  for (let k = count - 1; k >= 0; k--) {
    for (let n = 0; n < count - k; n++) {
      const timesX =
        (n > 0 ? (next[n - 1] * n) / (2 * n - 1) : 0) + (next[n + 1] * (n + 1)) / (2 * n + 3);
      afterNext[n] = (k > 0 ? 2 : 1) * timesX - afterNext[n];
    }
    afterNext[0] += coefficients[k];
    [next, afterNext] = [afterNext, next];
    if (k % 64 === 63) yield;
  }
  return next.subarray(0, count);
}

/** The first half of the coefficients from `count` samples. */
function* interpolate(f: RealFunction, count: number): Steps<number[]> {
  // As sines of angles within ±π/2, so that each is right to the last bit.
  const cosines = Float64Array.from({ length: 4 * count }, (_, i) =>
    Math.sin((Math.PI * (Math.abs(i - 2 * count) - count)) / (2 * count)),
  );
  const values = new Float64Array(count);
  yield* inPieces(
    count,
    (begin, end) => {
      for (let j = begin; j < end; j++) values[j] = f(cosines[2 * j + 1]);
    },
    256,
  );
  const mean = values.reduce((sum, value) => sum + value / count, 0);
  const coefficients: number[] = [];
  yield* inPieces(
    count / 2,
    (begin, end) => {
      for (let k = begin; k < end; k++) {
        let [sum, lost] = [0, 0];
        for (let j = 0; j < count; j++) {
          const term = (values[j] - mean) * cosines[(k * (2 * j + 1)) & (4 * count - 1)] - lost;
          lost = sum + term - sum - term;
          sum += term;
        }
        coefficients.push(k === 0 ? mean + sum / count : (2 * sum) / count);
      }
    },
    32,
  );
  return coefficients;
}

/**
 * The Chebyshev series of f on [−1, 1], cut where it meets the rounding noise of f. It is checked at
 * some of the `points`, in case a narrow feature falls between the samples. The points of f are
 * rounded `coarseness` times more than those of [−1, 1].
 */
export function* approximate(
  f: RealFunction,
  points: Float64Array,
  coarseness: number,
): Steps<number[]> {
  const stride = Math.ceil(points.length / CHECKED_POINTS);
  const checks = [...points.filter((_, i) => i % stride === 0)].map((x) => [x, f(x)]);
  for (let count = FIRST_SAMPLES; count <= MAX_SAMPLES; count *= 2) {
    const all = yield* interpolate(f, count);
    const sizes = all.map(Math.abs);
    const size = sizes.reduce((sum, value) => sum + value);
    const noise = Math.max(...sizes.slice((3 * count) / 8), 2 ** -58 * size);
    const kept = all.slice(
      0,
      1 +
        Math.max(
          0,
          sizes.findLastIndex((value) => value > 2 * noise),
        ),
    );
    const resolved = noise <= 1e-14 * coarseness * size && kept.length <= count / 4;
    if (
      resolved &&
      checks.every(
        ([x, y]) => Math.abs(evaluateChebyshev(kept, x) - y) <= 1e-11 * coarseness * size,
      )
    )
      return kept;
  }
  throw failure(
    'OUT_OF_DOMAIN',
    `Expected a smooth function for f with the scheme "spectral", but no polynomial of degree ${MAX_SAMPLES / 4} ` +
      'matches it on the span of x. Use another scheme, on a graded grid if f is singular at an end.',
  );
}
