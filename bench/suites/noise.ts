import {
  fractionalBrownianMotion,
  type Noise,
  noiseIncrements,
  type SdeProblem,
  simulateRoughHeston,
  solveFractionalSde,
} from 'hpfracc';

import { JIT_SECONDS, local, pairedRatio, race, type Timing } from '../harness/race';
import {
  formatTime,
  printTable,
  type Suite,
  type SuiteContext,
  type Target,
} from '../harness/report';
import { ENSEMBLE } from './solvers-problems';

const ROUNDS = 9;

const FBM = { hurst: 0.7, steps: 4096, paths: 512 };

const NOISES: Noise[] = [
  { type: 'brownian' },
  { type: 'fbm', hurst: FBM.hurst },
  { type: 'levy', stability: 1.8 },
  { type: 'ornstein_uhlenbeck', rate: 2 },
];

const HESTON = {
  alpha: 0.6,
  v0: 0.02,
  theta: 0.02 / 0.3,
  lambda: 0.3,
  nu: 0.3,
  rho: -0.7,
  tEnd: 1,
  steps: 100,
  paths: 2 ** 15,
  seed: 1,
};

function print(title: string, timings: readonly Timing[], steps: number): void {
  printTable(
    title,
    ['what', 'threads', 'time', 'time a step'],
    timings.map(({ name, threads, seconds }) => [
      name,
      String(threads),
      formatTime(seconds),
      formatTime(seconds / steps),
    ]),
  );
}

/** Generators differ, so each is held to the law: over a lag, the mean square increment is lag^2H. */
function checkFbm(name: string, values: Float64Array): void {
  const { hurst, steps, paths } = FBM;
  if (values.length !== paths * (steps + 1)) throw new Error(`${name} gave another shape.`);
  for (const lag of [1, 16, 256, steps]) {
    const ratios = Array.from({ length: paths }, (_, path) => {
      const x = values.subarray(path * (steps + 1));
      let squares = 0;
      for (let n = lag; n <= steps; n += lag) squares += (x[n] - x[n - lag]) ** 2;
      return squares / (lag / steps) ** (2 * hurst - 1);
    });
    const mean = ratios.reduce((sum, ratio) => sum + ratio) / paths;
    const error = Math.hypot(...ratios.map((ratio) => ratio - mean)) / paths;
    if (!(Math.abs(mean - 1) < 5 * error))
      throw new Error(`${name} has ${mean} times the variance of fBm over ${lag} steps.`);
  }
}

/** Holds the first paths of a native result to those of the JS backend. */
function checkAgainstJs(name: string, native: Float64Array, js: Float64Array): void {
  if (!js.every((value, i) => Math.abs(value - native[i]) <= 1e-9 * (1 + Math.abs(value))))
    throw new Error(`${name} differs from the JS backend.`);
}

async function fbm({ peers, threadCounts }: SuiteContext, targets: Target[]): Promise<Timing[]> {
  const contenders = [
    ...threadCounts.map((threads) =>
      local('hpfracc', threads, () => fractionalBrownianMotion({ ...FBM, seed: 1 }).data),
    ),
    {
      name: 'stochastic-rs',
      threads: 1,
      ...(await peers.contender('noise', 'stochastic_rs', new Float64Array(0), FBM)),
    },
  ];
  for (const { name, result } of contenders) checkFbm(name, result);
  const timings = await race(contenders, ROUNDS, JIT_SECONDS);
  await peers.clear();
  print('fBm, 512 paths × 4,096 steps', timings, FBM.paths * FBM.steps);
  targets.push({
    work: 'fBm, against stochastic-rs',
    threads: 1,
    measured: pairedRatio(timings[timings.length - 1], timings[0]),
    bound: 'at least',
    limit: 2,
  });
  return timings;
}

/** Times a call with each noise on one thread. */
async function eachNoise(
  title: string,
  call: (change: Pick<SdeProblem, 'noise' | 'paths' | 'backend'>) => Float64Array,
): Promise<Timing[]> {
  const contenders = NOISES.map((noise) => {
    const contender = local(noise.type, 1, () => call({ noise }));
    checkAgainstJs(noise.type, contender.result, call({ noise, paths: 32, backend: 'js' }));
    return contender;
  });
  const timings = await race(contenders, ROUNDS, JIT_SECONDS);
  print(`${title}, 4,096 paths × 1,024 steps`, timings, ENSEMBLE.paths * ENSEMBLE.steps);
  return timings;
}

async function heston({ threadCounts }: SuiteContext): Promise<Timing[]> {
  const contenders = threadCounts.map((threads) =>
    local('hpfracc', threads, () => simulateRoughHeston(HESTON).final.data),
  );
  const js = simulateRoughHeston({ ...HESTON, paths: 256, backend: 'js' }).final.data;
  for (const { result } of contenders) checkAgainstJs('Rough Heston', result, js);
  const timings = await race(contenders, ROUNDS, JIT_SECONDS);
  print('Rough Heston, 32,768 paths × 100 steps', timings, HESTON.paths * HESTON.steps);
  return timings;
}

export const noise: Suite = async (context) => {
  const targets: Target[] = [];
  const { steps, paths, seed } = ENSEMBLE;
  const motions = await fbm(context, targets);
  const increments = await eachNoise(
    'noiseIncrements',
    (change) => noiseIncrements({ steps, paths, seed, ...change }).data,
  );
  const equations = await eachNoise(
    'SDE',
    (change) => solveFractionalSde({ ...ENSEMBLE, ...change }).final.data,
  );
  targets.push({
    work: 'SDE, time with fBm over that with Brownian noise',
    threads: 1,
    measured: pairedRatio(equations[1], equations[0]),
    bound: 'at most',
    limit: 2.5,
  });
  const timings = [...motions, ...increments, ...equations, ...(await heston(context))];
  // The contenders draw different numbers, so their differences mean nothing.
  return { results: timings.map((timing) => ({ ...timing, difference: undefined })), targets };
};
