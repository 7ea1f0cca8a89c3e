import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import { normalPair, uniformPair } from '../../numerics/philox';
import { transformSeries } from '../hartley/bluestein';
import { cachedHartleyPlan } from '../hartley/plan';
import type { NoiseJob, Process } from './job';

/** Values between pauses. It is even, so that no normal pair is split. */
const PIECE = 4096;

/** Gives the increments of one series to `append`, in order. */
type Source = (path: number, component: number, append: (increment: number) => void) => Steps<void>;

function eachNormal(
  seed: number,
  path: number,
  component: number,
  count: number,
  take: (normal: number, n: number) => void,
): Steps<void> {
  const draw = (begin: number, end: number): void => {
    for (let n = begin; n < end; n += 2) {
      const { re, im } = normalPair(seed, path, component, n / 2);
      take(re, n);
      if (n + 1 < end) take(im, n + 1);
    }
  };
  return inPieces(count, draw, PIECE);
}

function ornsteinUhlenbeck({ seed, steps, scale }: NoiseJob, decay: number): Source {
  return (path, component, append) => {
    let level = 0;
    return eachNormal(seed, path, component, steps, (normal) => {
      const increment = decay * level + scale * normal;
      level += increment;
      append(increment);
    });
  };
}

function stable(
  { seed, steps, scale }: NoiseJob,
  { stability: a, skewness, shift }: Extract<Process, { kind: 'stable' }>,
): Source {
  /** Of an angle v, uniform within ±π/2, and an exponential number w. */
  const increment = (v: number, w: number): number => {
    if (a !== 1)
      return (
        ((scale * Math.sin(a * v + shift)) / Math.cos(v)) *
        (Math.cos((1 - a) * v - shift) / (w * Math.cos(v))) ** (1 / a - 1)
      );
    const lean = Math.PI / 2 + skewness * v;
    return (
      ((2 * scale) / Math.PI) *
      (lean * Math.tan(v) - skewness * Math.log((Math.PI * w * Math.cos(v)) / (2 * lean * scale)))
    );
  };
  return (path, component, append) => {
    const draw = (begin: number, end: number): void => {
      for (let n = begin; n < end; n++) {
        const { re, im } = uniformPair(seed, path, component, n);
        append(increment(Math.PI * (re - 0.5), -Math.log(im)));
      }
    };
    return inPieces(steps, draw, PIECE);
  };
}

function circulant({ seed, steps, scale }: NoiseJob, roots: Float64Array): Source {
  const { length } = roots;
  const [input, output] = [allocate(length), allocate(length)];
  return function* (path, component, append): Steps<void> {
    yield* eachNormal(seed, path, component, length, (normal, k) => {
      input[k] = scale * roots[k] * normal;
    });
    const plan = yield* cachedHartleyPlan(length);
    yield* transformSeries({ plan, input, output, length, stride: 1 }, 0);
    yield* inPieces(steps, (begin, end) => {
      for (let n = begin; n < end; n++) append(output[n]);
    });
  };
}

function sourceOf(job: NoiseJob): Source {
  const { process } = job;
  switch (process.kind) {
    case 'ornstein_uhlenbeck':
      return ornsteinUhlenbeck(job, process.decay);
    case 'stable':
      return stable(job, process);
    case 'circulant':
      return circulant(job, process.roots);
  }
}

export function* drawSeries(job: NoiseJob): Steps<boolean> {
  const { firstPath, steps, noises, summed, output } = job;
  const source = sourceOf(job);
  const pathSize = (steps + Number(summed)) * noises;
  let [at, sum] = [0, 0];
  const append = (increment: number): void => {
    output[at] = summed ? (sum += increment) : increment;
    at += noises;
  };
  for (let path = 0; path < output.length / pathSize; path++) {
    for (let component = 0; component < noises; component++) {
      [at, sum] = [path * pathSize + component, 0];
      if (summed) append(0);
      yield* source(firstPath + path, component, append);
      yield;
    }
  }
  return true;
}
