import { type BackendType, mittagLeffler } from 'hpfracc';

import { type Contender, JIT_SECONDS, local, race, type Timing } from '../harness/race';
import { formatNumber, formatTime, printTable, type Suite, type Target } from '../harness/report';

const ALPHA = 0.7;
const POINTS = 1e5;
const SCALARS = 100;

/** Of each value: the peer's own error reaches 1e-12. */
const TOLERANCE = 1e-9;

interface Work {
  name: string;
  kind: 'real' | 'complex' | 'scalar';
  from: number;
  to: number;
  target: number;
}

const WORKS: Work[] = [
  { name: 'real, [−5, 5]', kind: 'real', from: -5, to: 5, target: 300 },
  { name: 'real, [−50, 0]', kind: 'real', from: -50, to: 0, target: 300 },
  { name: 'complex, [−5, 5]²', kind: 'complex', from: -5, to: 5, target: 50 },
  { name: 'complex, [−30, 30]²', kind: 'complex', from: -30, to: 30, target: 50 },
  { name: 'one real point, [−15, 5]', kind: 'scalar', from: -15, to: 5, target: 1 },
];

let ordersUsed = 0;

/** Every call after the first has a new α, so that its time includes planning. */
function ours({ kind }: Work, z: Float64Array, threads: number, backend: BackendType): Contender {
  let first = true;
  let im: Float64Array | undefined;
  const options = backend === 'auto' ? undefined : { backend };
  const call = (): Float64Array => {
    const alpha = first ? ALPHA : ALPHA + 1e-9 * ++ordersUsed;
    first = false;
    if (kind === 'scalar') return z.map((x, i) => mittagLeffler(x, alpha + 1e-3 * i, 1, options));
    if (kind === 'real') return mittagLeffler(z, alpha, 1, options);
    const parts = mittagLeffler(
      { re: z.subarray(0, POINTS), im: z.subarray(POINTS) },
      alpha,
      1,
      options,
    );
    im = parts.im;
    return parts.re;
  };
  const contender = local(backend === 'auto' ? 'hpfracc' : 'hpfracc js', threads, call);
  if (im === undefined) return contender;
  const columns = [contender.result, im];
  return { ...contender, result: z.map((_, i) => columns[i % 2][i >> 1]) };
}

function checkEqual({ name, kind }: Work, contenders: readonly Contender[]): void {
  const [{ result: expected }] = contenders;
  const sizeAt = (i: number): number =>
    Math.hypot(expected[i], kind === 'complex' ? expected[i ^ 1] : 0);
  for (const { result, name: who } of contenders) {
    const i = expected.findIndex(
      (value, j) => !(Math.abs(result[j] - value) <= TOLERANCE * sizeAt(j)),
    );
    if (i >= 0)
      throw new Error(`${name}: ${who} gives ${result[i]} at ${i}, and hpfracc ${expected[i]}.`);
  }
}

export const mittagLefflerSuite: Suite = async ({ peers, threadCounts }) => {
  const results: { work: string; points: number; timings: Timing[] }[] = [];
  const targets: Target[] = [];
  const rows: string[][] = [];
  for (const work of WORKS) {
    const { name, kind, from, to } = work;
    const points = kind === 'scalar' ? SCALARS : POINTS;
    // In no order, and for complex points with the two parts unrelated.
    const z = new Float64Array(kind === 'complex' ? 2 * points : points).map((_, i) => {
      return (
        from + (to - from) * ((i * (i < points ? 0.7548776662466927 : 0.5698402909980532)) % 1)
      );
    });
    const peer = await peers.contender('mittag_leffler', 'pymittagleffler', z, {
      kind,
      alpha: ALPHA,
    });
    const contenders = [
      ...threadCounts.map((threads) => ours(work, z, threads, 'auto')),
      ours(work, z, 1, 'js'),
      { name: 'pymittagleffler', threads: 1, ...peer },
    ];
    checkEqual(work, contenders);
    const timings = await race(contenders, 7, JIT_SECONDS);
    await peers.clear();
    results.push({ work: name, points, timings });
    const leads = threadCounts.map(
      (_, i) => timings[timings.length - 1].seconds / timings[i].seconds,
    );
    threadCounts.forEach((threads, i) => {
      targets.push({
        work: `Mittag-Leffler, ${name}`,
        threads,
        measured: leads[i],
        bound: 'at least',
        limit: work.target,
      });
    });
    rows.push([
      name,
      ...timings.map(({ seconds }) => formatTime(seconds / points)),
      `${formatNumber(leads[0])}×`,
    ]);
  }
  const header = [
    'z',
    ...threadCounts.map((threads) => `${threads} thread(s)`),
    'js',
    'pymittagleffler',
    'lead on 1 thread',
  ];
  printTable('Mittag-Leffler, time a point, planning included', header, rows);
  return { results, targets };
};
