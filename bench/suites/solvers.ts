import { noiseIncrements, type OdeProblem, solveFractionalOde, solveFractionalSde } from 'hpfracc';

import { measureCase } from '../growth/measure';
import { TORCH_ADVICE } from '../harness/peers';
import {
  best,
  type Contender,
  JIT_SECONDS,
  local,
  pairedRatio,
  race,
  type Timing,
} from '../harness/race';
import {
  formatTime,
  printTable,
  type Suite,
  type SuiteContext,
  type Target,
} from '../harness/report';
import { roughBergomi, sdeVariants } from './sde-schemes';
import { brusselator, BRUSSELATOR, ENSEMBLE } from './solvers-problems';

/** The peers take seconds for each call. */
const ROUNDS = 3;

async function compare(
  title: string,
  contenders: readonly Contender[],
  steps: number,
  tolerance: number,
): Promise<Timing[]> {
  const timings = await race(contenders, ROUNDS, JIT_SECONDS);
  printTable(
    title,
    ['solver', 'threads', 'time a step', 'difference'],
    timings.map(({ name, threads, seconds, difference }) => [
      name,
      String(threads),
      formatTime(seconds / steps),
      difference.toExponential(0),
    ]),
  );
  const odd = timings.find(({ difference }) => !(difference <= tolerance));
  if (odd) throw new Error(`${odd.name} differs from hpfracc by ${odd.difference}.`);
  return timings;
}

async function ode({ peers }: SuiteContext, targets: Target[]): Promise<Timing[]> {
  const solver = (name: string, change: Partial<OdeProblem>): Contender =>
    local(name, 1, () => solveFractionalOde({ ...BRUSSELATOR, ...change }).y.data);
  const contenders = [
    solver('hpfracc, expressions', {}),
    solver('hpfracc, function', { rhs: brusselator }),
  ];
  const { alpha, steps, tSpan } = BRUSSELATOR;
  const peer = async (name: string): Promise<void> => {
    contenders.push({
      name,
      threads: 1,
      ...(await peers.contender('solvers', name, new Float64Array(0), {
        alpha,
        steps,
        end: tSpan[1],
      })),
    });
  };
  await peer('pycaputo');
  await peer('FDEint').catch((error: unknown) => {
    console.log(`\nFDEint did not run: ${String(error)}. ${TORCH_ADVICE}`);
  });
  const timings = await compare('Brusselator, pece, 8,192 steps', contenders, steps, 1e-6);
  [1000, 200].forEach((limit, i) => {
    targets.push({
      work: `ODE, ${timings[i].name}, against pycaputo`,
      threads: 1,
      measured: timings[2].seconds / timings[i].seconds,
      bound: 'at least',
      limit,
    });
  });
  const [short, long] = await race(
    [14, 20].map((power) => solver(`2^${power} steps`, { steps: 2 ** power })),
  );
  targets.push({
    work: 'ODE, time a step at 2^20 over that at 2^14',
    threads: 1,
    measured: long.seconds / short.seconds / 64,
    bound: 'at most',
    limit: 2,
  });
  return [...timings, ...[short, long].map((timing) => ({ ...timing, difference: 0 }))];
}

async function sde({ peers, threadCounts }: SuiteContext, targets: Target[]): Promise<Timing[]> {
  const { alpha, steps, paths, seed } = ENSEMBLE;
  const normals = noiseIncrements({ steps, paths, seed, tEnd: steps }).data;
  const contenders = threadCounts.map((threads) =>
    local('hpfracc', threads, () => solveFractionalSde(ENSEMBLE).final.data),
  );
  const names = ['numpy', 'numpy, blocked', 'numba'];
  for (const name of names) {
    for (const threads of threadCounts)
      contenders.push({
        name,
        threads,
        ...(await peers.contender('solvers', name, normals, { alpha, steps, threads })),
      });
  }
  const timings = await compare('SDE, 4,096 paths × 1,024 steps', contenders, steps * paths, 1e-9);
  threadCounts.forEach((threads, i) => {
    targets.push({
      work: 'SDE, against NumPy',
      threads,
      measured: (best(timings, 'numpy', threads)?.seconds ?? NaN) / timings[i].seconds,
      bound: 'at least',
      limit: 40,
    });
  });
  if (threadCounts[1] === 2) {
    const [one, two] = await race(contenders.slice(0, 2), 15);
    targets.push({
      work: 'SDE, gain from the second thread',
      threads: 2,
      measured: pairedRatio(one, two),
      bound: 'at least',
      limit: 1.8,
    });
  }
  return timings;
}

export const solvers: Suite = async (context) => {
  const targets: Target[] = [];
  const results = [
    ...(await ode(context, targets)),
    ...(await sde(context, targets)),
    ...(await sdeVariants(targets)),
    ...(await roughBergomi(context.peers, targets)),
  ];
  await context.peers.clear();
  if (context.maxSize >= 2 ** 24) {
    const threads = Math.max(...context.threadCounts);
    const { peakBytes } = measureCase('SDE of 1,024 steps, paths', 1e6, threads);
    targets.push({
      work: 'SDE, 10^6 paths: peak memory over 200 MB',
      threads,
      measured: peakBytes / 2e8,
      bound: 'at most',
      limit: 1,
    });
  }
  return { results, targets };
};
