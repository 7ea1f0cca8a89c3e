import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { type OdeProblem, solveFractionalOde } from 'hpfracc';
import { savePlot } from 'hpfracc/plot';

import { BENCH_FOLDER, type Peers } from '../harness/peers';
import { type Contender, local, race } from '../harness/race';
import { formatTime, printTable } from '../harness/report';
import { brusselatorError, errorOf, KNOWN } from './ode-problems';
import { BRUSSELATOR, freshOrder } from './solvers-problems';

interface Point {
  readonly name: string;
  readonly x: number;
  readonly y: number;
}

/** With `diagonal`, a dashed line shows y = x. */
async function plot(
  file: string,
  values: readonly Point[],
  titles: [string, string],
  diagonal: boolean,
): Promise<void> {
  const [x, y] = (['x', 'y'] as const).map((field, i) => ({
    field,
    type: 'quantitative',
    title: titles[i],
    scale: { type: 'log', nice: false, padding: 8 },
    axis: { format: '.0e', tickCount: 6 },
  }));
  const color = {
    field: 'name',
    type: 'nominal',
    title: null,
    sort: null,
    legend: { labelLimit: 200 },
  };
  const layer: object[] = [
    { mark: { type: 'line', point: true, aria: false }, encoding: { x, y, color } },
  ];
  if (diagonal)
    layer.push({
      mark: { type: 'line', color: 'grey', strokeDash: [4, 4], aria: false },
      encoding: { x, y: { ...y, field: 'x' } },
    });
  const path = join(BENCH_FOLDER, 'results', file);
  mkdirSync(join(path, '..'), { recursive: true });
  await savePlot({ width: 480, height: 300, background: 'white', data: { values }, layer }, path);
  console.log(`\nWrote ${path}`);
}

export async function plotErrors(): Promise<Point[]> {
  const tolerances = Array.from({ length: 11 }, (_, i) => 10 ** (-3 - i));
  const points = Object.entries(KNOWN).flatMap(([name, { problem, exact }]) =>
    tolerances.map((tolerance) => ({
      name,
      x: tolerance,
      y: errorOf(solveFractionalOde({ ...problem, tolerance }), exact),
    })),
  );
  console.log(
    `\nThe largest error is ${Math.max(...points.map(({ x, y }) => y / x)).toPrecision(2)} of its tolerance.`,
  );
  await plot('ode-error.svg', points, ['tolerance', 'largest error of the rows'], true);
  return points;
}

const STEPS = [9, 11, 13, 15, 17].map((power) => 2 ** power);
const TOLERANCES = [1e-3, 1e-5, 1e-7, 1e-9, 1e-11];

/** All are judged at the last time, so collocation is asked for that row alone. */
export async function plotWorkPrecision(peers: Peers): Promise<Point[]> {
  const { alpha, rhs, y0, tSpan } = BRUSSELATOR;
  const ours = (name: string, more: Partial<OdeProblem>): Contender =>
    local(name, 1, () =>
      solveFractionalOde({ alpha: freshOrder(alpha), rhs, y0, tSpan, ...more }).y.data.slice(-2),
    );
  const contenders = [
    ...TOLERANCES.map((tolerance) => ours('collocation', { tolerance, times: [tSpan[1]] })),
    ...(['pece', 'trapezoid', 'bdf2'] as const).flatMap((scheme) =>
      STEPS.map((steps) => ours(scheme, { scheme, steps })),
    ),
  ];
  const efforts = {
    'collocation in NumPy': TOLERANCES,
    'pycaputo, PECE': STEPS.slice(0, 3),
    'pycaputo, trapezoid': STEPS.slice(0, 3),
  };
  for (const [name, list] of Object.entries(efforts)) {
    for (const effort of list)
      contenders.push({
        name,
        threads: 1,
        ...(await peers.contender('ode', name, Float64Array.from(y0), {
          alpha,
          end: tSpan[1],
          effort,
        })),
      });
  }
  const timings = await race(contenders, 3, 0.1);
  await peers.clear();
  // The reference has no digits below this.
  const points = timings.map(({ name, seconds }, i) => ({
    name,
    x: Math.max(brusselatorError(contenders[i].result), 1e-13),
    y: seconds,
  }));
  printTable(
    'Brusselator, work and precision',
    ['solver', 'error at t = 32', 'time'],
    points.map(({ name, x, y }) => [name, x.toExponential(0), formatTime(y)]),
  );
  await plot('ode-work.svg', points, ['error at t = 32', 'seconds'], false);
  return points;
}
