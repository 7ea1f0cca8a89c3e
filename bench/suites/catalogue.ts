import { createFractionalDerivative, createFractionalIntegral } from 'hpfracc';

import { local, race } from '../harness/race';
import { formatNumber, formatTime, printTable, type Suite, type Target } from '../harness/report';

const MILLION = 2 ** 20;
const SIDE = 2048;
const CHUNK = 4096;

/** Work that no peer does in comparable time, beside our own plain call of the same size. */
interface Pair {
  work: string;
  plain: () => Float64Array;
  other: () => Float64Array;
  limit: number;
}

const signal = (length: number): Float64Array =>
  new Float64Array(length).map((_, n) => Math.sin(n / 100) + 0.1 * Math.sin(n * n));

function* pairs(streamed: number): Generator<Pair> {
  const caputo = createFractionalDerivative('caputo', 0.5);
  const riemannLiouville = createFractionalDerivative('RL', 0.5);
  const f = signal(MILLION);
  const grids = {
    jittered: f.map((_, n) => n + 0.4 * Math.sin(n * n)),
    graded: f.map((_, n) => (n / MILLION) ** 2),
  };
  const operators = {
    Caputo: caputo,
    'Riemann–Liouville': riemannLiouville,
    integral: createFractionalIntegral('RL', 0.5),
  };
  for (const [name, op] of Object.entries(operators)) {
    for (const [kind, x] of Object.entries(grids)) {
      yield {
        work: `${name}, 2^20 ${kind} points, over even ones`,
        plain: (): Float64Array => op.compute(f, 1),
        other: (): Float64Array => op.compute(f, x),
        limit: 50,
      };
    }
  }

  const image = { data: signal(SIDE * SIDE), shape: [SIDE, SIDE] };
  const pass = (axis: number) => (): Float64Array =>
    riemannLiouville.compute(image, 1, { axis }).data;
  yield { work: '2,048 × 2,048, columns over rows', plain: pass(1), other: pass(0), limit: 1.5 };

  const long = signal(streamed);
  const lastChunk = long.length - (long.length % CHUNK || CHUNK);
  const inChunks = (): Float64Array => {
    const stream = caputo.stream({ step: 1 });
    for (let at = 0; at < lastChunk; at += CHUNK) stream.push(long.subarray(at, at + CHUNK));
    const result = stream.push(long.subarray(lastChunk));
    stateBytes = JSON.stringify(stream.save()).length;
    return result;
  };
  yield {
    work: `${streamed} samples streamed in chunks of ${CHUNK}, over one call`,
    plain: (): Float64Array => caputo.compute(long, 1).slice(lastChunk),
    other: inChunks,
    limit: 3,
  };
}

let stateBytes = 0;

export const catalogue: Suite = async ({ threadCounts, maxSize }) => {
  const results: object[] = [];
  const targets: Target[] = [];
  const rows: string[][] = [];
  for (const { work, plain, other, limit } of pairs(maxSize < 2 ** 24 ? MILLION : 1e8)) {
    for (const threads of threadCounts) {
      const timings = await race(
        [plain, other].map((call, i) => local(i === 0 ? 'plain' : 'other', threads, call)),
      );
      if (work.includes('streamed') && !(timings[1].difference <= 1e-12))
        throw new Error('The stream and the call differ.');
      const measured = timings[1].seconds / timings[0].seconds;
      results.push({ work, timings });
      targets.push({ work, threads, measured, bound: 'at most', limit });
      rows.push([
        work,
        String(threads),
        formatTime(timings[1].seconds),
        formatTime(timings[0].seconds),
        `${formatNumber(measured)}×`,
      ]);
    }
  }
  printTable(
    'Uneven grids, images and streams',
    ['work', 'threads', 'time', 'plain call', 'ratio'],
    rows,
  );
  console.log(`\nThe stream's saved state is ${stateBytes} bytes of JSON.`);
  return { results: [...results, { stateBytes }], targets };
};
