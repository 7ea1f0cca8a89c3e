import { type SdeProblem, solveFractionalSde } from 'hpfracc';

import type { Peers } from '../harness/peers';
import {
  type Contender,
  JIT_SECONDS,
  local,
  pairedRatio,
  race,
  type Timing,
} from '../harness/race';
import { formatTime, printTable, type Target } from '../harness/report';
import { ENSEMBLE } from './solvers-problems';

const ROUNDS = 7;
const BERGOMI = {
  hurst: 0.07,
  eta: 1.9,
  xi: 0.235 ** 2,
  rho: -0.9,
  end: 0.25,
  steps: 312,
  paths: 2 ** 15,
};

/** The mean of the one observable, and its standard error. */
function estimator(name: string, problem: SdeProblem): Contender {
  return local(name, 1, () => {
    const [{ mean, standardError }] = Object.values(solveFractionalSde(problem).observables ?? {});
    return Float64Array.of(mean, standardError);
  });
}

/** For two that draw other random numbers. */
function checkAgreement(a: Contender, b: Contender): void {
  if (!(Math.abs(a.result[0] - b.result[0]) <= 4 * Math.hypot(a.result[1], b.result[1])))
    throw new Error(`${b.name} gives ${b.result[0]}, and ${a.name} ${a.result[0]}.`);
}

function print(title: string, timings: readonly Timing[], pathSteps: number): void {
  printTable(
    title,
    ['solver', 'time a path-step'],
    timings.map(({ name, seconds }) => [name, formatTime(seconds / pathSteps)]),
  );
}

export async function sdeVariants(targets: Target[]): Promise<Timing[]> {
  const problem = { ...ENSEMBLE, observables: { square: 'x^2' } };
  const contenders = [
    estimator('euler', problem),
    estimator('euler, functions', {
      ...problem,
      drift: (_, x) => -x[0],
      diffusion: (_, x) => 0.3 * x[0],
    }),
    estimator('euler, precision 32', { ...problem, precision: 32 }),
    estimator('hybrid', { ...problem, scheme: 'hybrid' }),
    estimator('implicit', { ...problem, scheme: 'implicit' }),
  ];
  for (const other of contenders.slice(1)) checkAgreement(contenders[0], other);
  const timings = await race(contenders, ROUNDS, JIT_SECONDS);
  if (!(timings[1].difference <= 1e-9)) throw new Error('Functions and expressions differ.');
  print('The same SDE in other ways', timings, ENSEMBLE.steps * ENSEMBLE.paths);
  targets.push(
    {
      work: 'SDE, functions over expressions',
      threads: 1,
      measured: pairedRatio(timings[1], timings[0]),
      bound: 'at most',
      limit: 5,
    },
    {
      work: 'SDE, gain from precision 32',
      threads: 1,
      measured: pairedRatio(timings[0], timings[2]),
      bound: 'at least',
      limit: 2,
    },
  );
  return timings;
}

export async function roughBergomi(peers: Peers, targets: Target[]): Promise<Timing[]> {
  const { hurst, eta, xi, rho, end, steps, paths } = BERGOMI;
  const problem: SdeProblem = {
    alpha: [1, hurst + 0.5],
    drift: ['-v / 2', 0],
    diffusion: ['sqrt(v)', 'gamma(hurst + 0.5) * sqrt(2 hurst)'],
    define: { v: 'xi * exp(eta * x2 - eta^2 / 2 * t^(2 hurst))' },
    params: { hurst, eta, xi },
    correlation: [
      [1, rho],
      [rho, 1],
    ],
    x0: [0, 0],
    tSpan: [0, end],
    steps,
    paths,
    scheme: 'hybrid',
    observables: { call: 'max(exp(x1) - 1, 0)' },
    seed: 1,
  };
  const contenders = [
    estimator('hpfracc', problem),
    estimator('hpfracc, precision 32', { ...problem, precision: 32 }),
    {
      name: 'NumPy',
      threads: 1,
      ...(await peers.contender('rough_bergomi', 'numpy', new Float64Array(0), BERGOMI)),
    },
  ];
  for (const other of contenders.slice(1)) checkAgreement(contenders[0], other);
  const timings = await race(contenders, ROUNDS);
  print('Rough Bergomi by the hybrid scheme', timings, steps * paths);
  targets.push({
    work: 'rough Bergomi, against NumPy',
    threads: 1,
    measured: pairedRatio(timings[2], timings[0]),
    bound: 'at least',
    limit: 8,
  });
  return timings;
}
