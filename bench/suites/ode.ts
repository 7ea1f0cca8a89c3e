import { type OdeProblem, solveFractionalOde } from 'hpfracc';

import {
  type Contender,
  JIT_SECONDS,
  local,
  pairedRatio,
  race,
  type Timing,
} from '../harness/race';
import { formatTime, printTable, type Suite, type Target } from '../harness/report';
import { plotErrors, plotWorkPrecision } from './ode-plots';
import { brusselatorError, decay, errorOf, heat } from './ode-problems';
import { brusselator, BRUSSELATOR, freshOrder } from './solvers-problems';

const ROUNDS = 15;
const ADAPTIVE = { ...BRUSSELATOR, steps: undefined, tolerance: 1e-10 };

function solver(name: string, problem: OdeProblem): Contender {
  return local(
    name,
    1,
    () => solveFractionalOde({ ...problem, alpha: freshOrder(problem.alpha as number) }).y.data,
  );
}

function check(name: string, error: number, tolerance: number): void {
  if (!(error <= tolerance)) throw new Error(`${name} has an error of ${error}.`);
}

function atMost(work: string, measured: number, limit: number): Target {
  return { work: `ODE, ${work}`, threads: 1, measured, bound: 'at most', limit };
}

async function smallSystems(targets: Target[]): Promise<Timing[]> {
  const { problem, exact } = decay(0.8, 10, [0, 5]);
  const decays = [problem.rhs, (_: number, y: Float64Array): number => -10 * y[0]].map((rhs) => ({
    ...problem,
    rhs,
    tolerance: 1e-13,
  }));
  const cycles = [ADAPTIVE, { ...ADAPTIVE, rhs: brusselator }];
  for (const each of decays) check('The decay', errorOf(solveFractionalOde(each), exact), 1e-13);
  for (const each of cycles)
    check('The Brusselator', brusselatorError(solveFractionalOde(each).y.data), 1e-10);
  const timings = await race(
    [
      solver('Brusselator, 8,192 steps of pece', BRUSSELATOR),
      ...cycles.map((each, i) => solver(`Brusselator to 1e-10${i ? ', function' : ''}`, each)),
      ...decays.map((each, i) => solver(`decay to 1e-13${i ? ', function' : ''}`, each)),
    ],
    ROUNDS,
    JIT_SECONDS,
  );
  const [pece, cycle, cycleFunction, relax, relaxFunction] = timings;
  targets.push(
    atMost(`${cycle.name}, over 8,192 steps of pece`, pairedRatio(cycle, pece), 1),
    atMost(`${relax.name}, over the same`, pairedRatio(relax, pece), 0.25),
    atMost('Brusselator, function over expressions', pairedRatio(cycleFunction, cycle), 4),
    atMost('decay, function over expressions', pairedRatio(relaxFunction, relax), 4),
  );
  return timings;
}

/** The stepping of a short run is its share of a long one with the same step, whose weights are cached. */
async function shortRun(targets: Target[]): Promise<Timing[]> {
  const { steps, tSpan } = BRUSSELATOR;
  const timings = await race(
    [
      solver('Brusselator, 100 steps of pece', {
        ...BRUSSELATOR,
        steps: 100,
        tSpan: [0, (100 * tSpan[1]) / steps],
      }),
      local(
        'Brusselator, 8,192 steps, same order',
        1,
        () => solveFractionalOde(BRUSSELATOR).y.data,
      ),
    ],
    ROUNDS,
    JIT_SECONDS,
  );
  targets.push(
    atMost(
      'a call of 100 pece steps over its stepping',
      (pairedRatio(timings[0], timings[1]) * steps) / 100,
      2,
    ),
  );
  return timings;
}

async function bands(targets: Target[]): Promise<Timing[]> {
  const contenders = [1e4, 1e5].map((size) => {
    const { problem, last } = heat(size);
    const contender = solver(`${size} stiff equations to 1e-8`, problem);
    check(
      contender.name,
      last.reduce((most, value, i) => Math.max(most, Math.abs(value - contender.result[i])), 0),
      1e-8,
    );
    return contender;
  });
  const timings = await race(contenders, 3);
  targets.push(
    atMost('tridiagonal, 10^5 equations over 10^4', pairedRatio(timings[1], timings[0]), 12),
  );
  return timings;
}

async function sweep(targets: Target[]): Promise<Timing[]> {
  const run = (): Float64Array => {
    const params = Array.from({ length: 1000 }, (_, i) => ({ a: freshOrder(0.7 + i / 5000) }));
    return Float64Array.from(
      solveFractionalOde({ ...ADAPTIVE, tolerance: undefined, alpha: 'a', params }),
      ({ y }) => y.data[y.data.length - 1],
    );
  };
  const timings = await race(
    [1, 2].map((threads) => local('1,000 Brusselators to 1e-8', threads, run)),
    7,
  );
  check('The sweep on two threads', timings[1].difference, 1e-8);
  targets.push({
    work: 'ODE, sweep, gain from the second thread',
    threads: 2,
    measured: pairedRatio(timings[0], timings[1]),
    bound: 'at least',
    limit: 1.7,
  });
  return timings;
}

export const ode: Suite = async ({ peers, threadCounts, maxSize }) => {
  const targets: Target[] = [];
  const points = [...(await plotErrors()), ...(await plotWorkPrecision(peers))];
  const timings = [
    ...(await smallSystems(targets)),
    ...(await shortRun(targets)),
    ...(maxSize >= 2 ** 24 ? await bands(targets) : []),
    ...(threadCounts.length > 1 ? await sweep(targets) : []),
  ];
  printTable(
    'ODEs, with a new order at each call',
    ['work', 'threads', 'time'],
    timings.map(({ name, threads, seconds }) => [name, String(threads), formatTime(seconds)]),
  );
  return {
    results: [
      ...timings.map(({ name, threads, seconds, range }) => ({ name, threads, seconds, range })),
      ...points,
    ],
    targets,
  };
};
