import { cachedTable } from '../core/cache';
import { readChoice, unexpected, unexpectedNumber } from '../core/errors';
import { copySamples } from '../core/layout';
import { MAX_FOURIER_LENGTH } from '../core/limits';
import { readNumber, readRecord } from '../core/options';
import { inPieces, type Steps } from '../core/steps';
import { productTrapezoid } from '../history/schemes/trapezoid';
import { hartleyTransform } from '../kernels/hartley/transform';
import type { Kernels } from '../kernels/kernels';
import { normalPair, uniformPair } from '../numerics/philox';
import { reciprocalGamma } from '../special/reciprocal-gamma';

/** A process that starts at 0. */
export type Noise =
  | { type: 'brownian' }
  /** Fractional Brownian motion, with the variance t^(2·hurst). */
  | { type: 'fbm'; hurst: number }
  /** α-stable, with the scale t^(1/stability). At stability 2 its variance is 2t. */
  | { type: 'levy'; stability: number; skewness?: number }
  /** dZ = −rate·Z dt + dW */
  | { type: 'ornstein_uhlenbeck'; rate: number };

/** Which increments to draw. Each depends on the seed, its path and its component alone. */
interface Draw {
  readonly seed: number;
  readonly firstPath: number;
  readonly paths: number;
  readonly steps: number;
  readonly noises: number;
  readonly step: number;
}

/** Gives [paths, steps, noises]. */
export type Sampler = (draw: Draw, kernels: Kernels) => Steps<Float64Array>;

/** Fills [paths, length, noises] series by series. `filler` gives a function that writes runs of one. */
function* fillSeries(
  draw: Draw,
  length: number,
  to: Float64Array,
  filler: (path: number, component: number, first: number) => (begin: number, end: number) => void,
): Steps<Float64Array> {
  for (let path = 0; path < draw.paths; path++) {
    for (let component = 0; component < draw.noises; component++) {
      yield* inPieces(
        length,
        filler(draw.firstPath + path, component, path * length * draw.noises + component),
        4096,
      );
      yield;
    }
  }
  return to;
}

/** `shape` makes a function of each series' standard normal numbers, which gets them in order. */
function fromNormals(
  draw: Draw,
  length: number,
  kernels: Kernels,
  shape: () => (normal: number, n: number) => number,
): Steps<Float64Array> {
  const { seed, noises } = draw;
  const to = kernels.allocate(draw.paths * length * noises);
  return fillSeries(draw, length, to, (path, component, first) => {
    const next = shape();
    return (begin, end) => {
      for (let n = begin; n < end; n += 2) {
        const { re, im } = normalPair(seed, path, component, n / 2);
        to[first + n * noises] = next(re, n);
        if (n + 1 < end) to[first + (n + 1) * noises] = next(im, n + 1);
      }
    };
  });
}

function ornsteinUhlenbeck(rate: number): Sampler {
  return (draw, kernels) => {
    const x = rate * draw.step;
    const decay = Math.expm1(-x);
    const deviation = Math.sqrt(draw.step * (x === 0 ? 1 : -Math.expm1(-2 * x) / (2 * x)));
    return fromNormals(draw, draw.steps, kernels, () => {
      let level = 0;
      return (normal) => {
        const increment = decay * level + deviation * normal;
        level += increment;
        return increment;
      };
    });
  };
}

/** By the method of Chambers, Mallows and Stuck. */
function levy(a: number, skewness: number): Sampler {
  const tilt = a === 1 || a === 2 ? 0 : skewness * Math.tan((Math.PI * a) / 2);
  const [shift, factor] = [Math.atan(tilt), (1 + tilt * tilt) ** (0.5 / a)];
  return (draw, kernels) => {
    const { seed, noises, step } = draw;
    const scale = factor * step ** (1 / a);
    const increment = (v: number, w: number): number => {
      if (a !== 1)
        return (
          ((scale * Math.sin(a * v + shift)) / Math.cos(v)) *
          (Math.cos((1 - a) * v - shift) / (w * Math.cos(v))) ** (1 / a - 1)
        );
      const lean = Math.PI / 2 + skewness * v;
      return (
        ((2 * step) / Math.PI) *
        (lean * Math.tan(v) - skewness * Math.log((Math.PI * w * Math.cos(v)) / (2 * lean * step)))
      );
    };
    const to = kernels.allocate(draw.paths * draw.steps * noises);
    return fillSeries(draw, draw.steps, to, (path, component, first) => (begin, end) => {
      for (let n = begin; n < end; n++) {
        const { re, im } = uniformPair(seed, path, component, n);
        to[first + n * noises] = increment(Math.PI * (re - 0.5), -Math.log(im));
      }
    });
  };
}

/** Values in the embeddings of one group of paths, which bounds the memory beside the result. */
const GROUP_SIZE = 2 ** 20;

/** √(λ/length) for each eigenvalue λ of the circulant matrix that holds the covariance of unit steps. */
function* circulantRoots(hurst: number, length: number, kernels: Kernels): Steps<Float64Array> {
  // ½(|k + 1|^2H − 2|k|^2H + |k − 1|^2H), which the trapezoid weights give without cancellation.
  const { weight } = productTrapezoid(2 * hurst - 1);
  const factor = 0.5 / reciprocalGamma(2 * hurst + 1);
  const covariance = kernels.allocate(length);
  yield* inPieces(length, (begin, end) => {
    for (let k = begin; k < end; k++)
      covariance[k] = k === 0 ? 1 : factor * weight(Math.min(k, length - k));
  });
  const eigenvalues = yield* hartleyTransform(kernels, { length, stride: 1 }, covariance);
  return eigenvalues.map((value) => Math.sqrt(Math.max(value, 0) / length));
}

/** Exact, by embedding the covariance in a circulant matrix, which the Hartley transform makes diagonal. */
function fbm(hurst: number): Sampler {
  return function* (draw, kernels): Steps<Float64Array> {
    const { paths, steps, noises } = draw;
    const length = 2 * 2 ** Math.ceil(Math.log2(steps));
    const roots = yield* cachedTable(`fbm ${hurst} ${length} ${kernels.name}`, () =>
      circulantRoots(hurst, length, kernels),
    );
    const scale = draw.step ** hurst;
    const result = kernels.allocate(paths * steps * noises);
    const group = Math.ceil(GROUP_SIZE / (length * noises));
    for (let first = 0; first < paths; first += group) {
      const some = {
        ...draw,
        firstPath: draw.firstPath + first,
        paths: Math.min(group, paths - first),
      };
      const weighted = yield* fromNormals(
        some,
        length,
        kernels,
        () =>
          (normal, k): number =>
            scale * roots[k] * normal,
      );
      const series = yield* hartleyTransform(kernels, { length, stride: noises }, weighted);
      yield* copySamples(
        noises,
        steps,
        series,
        length,
        0,
        result.subarray(first * steps * noises),
        steps,
        0,
      );
    }
    return result;
  };
}

export function readHurst(name: string, hurst: unknown, steps: number): Sampler {
  if (typeof hurst !== 'number' || !(hurst > 0 && hurst < 1))
    throw unexpectedNumber('INVALID_VALUE', name, 'a number above 0 and below 1', hurst);
  if (2 * steps <= MAX_FOURIER_LENGTH) return fbm(hurst);
  throw unexpected(
    'TOO_LARGE',
    'steps',
    `at most ${MAX_FOURIER_LENGTH / 2} of fractional Brownian motion`,
    steps,
  );
}

const PARAMETERS = {
  brownian: [],
  fbm: ['hurst'],
  levy: ['stability', 'skewness'],
  ornstein_uhlenbeck: ['rate'],
};

export function readNoise(
  given: unknown,
  steps: number,
): { type: Noise['type']; sampler: Sampler } {
  const { type: spelled } = readRecord('noise', given, [
    'type',
    ...Object.values(PARAMETERS).flat(),
  ]);
  const type = readChoice('noise.type', spelled, Object.keys(PARAMETERS) as Noise['type'][]);
  const {
    hurst,
    stability,
    skewness = 0,
    rate = type === 'brownian' ? 0 : undefined,
  } = readRecord('noise', given, ['type', ...PARAMETERS[type]]);
  if (type === 'fbm') return { type, sampler: readHurst('noise.hurst', hurst, steps) };
  if (type !== 'levy')
    return { type, sampler: ornsteinUhlenbeck(readNumber('noise.rate', rate, 0)) };
  return {
    type,
    sampler: levy(
      readNumber('noise.stability', stability, 0.1, 2),
      readNumber('noise.skewness', skewness, -1, 1),
    ),
  };
}
