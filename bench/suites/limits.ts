import {
  mittagLeffler,
  optimizedCaputo,
  optimizedGrunwaldLetnikov,
  solveFractionalSde,
} from 'hpfracc';

import { copy, peak, PEAK_COUNT } from '../harness/hardware';
import { JIT_SECONDS, local, pairedRatio, race } from '../harness/race';
import { formatNumber, formatTime, printTable, type Suite, type Target } from '../harness/report';
import { ENSEMBLE } from './solvers-problems';

interface Work {
  name: string;
  /** Samples, points or path-steps. */
  units: number;
  /** That the method needs for each. docs/performance.md derives them. */
  multiplyAdds: number;
  input?: Float64Array;
  call: () => Float64Array;
  /** The target for the time over that of the copy. */
  copies?: number;
}

function spread(length: number, from: number, to: number): Float64Array {
  return new Float64Array(length).map((_, i) => from + (to - from) * ((i * i * Math.SQRT2) % 1));
}

function works(): Work[] {
  const [long, short] = [2 ** 20, 2 ** 12].map((length) => spread(length, -1, 1));
  const sums = Object.entries({
    'Grünwald–Letnikov': optimizedGrunwaldLetnikov,
    Caputo: optimizedCaputo,
  });
  const [real, parts] = [spread(1e5, -50, 0), spread(2e5, -30, 30)];
  const complex = { re: parts.subarray(0, 1e5), im: parts.subarray(1e5) };
  let alpha = 0.7;
  return [
    ...sums.map(([name, operator]): Work => ({
      name: `${name}, 2^20`,
      units: long.length,
      multiplyAdds: 104,
      input: long,
      call: () => operator(0.01, long, 0.5),
      copies: 3,
    })),
    ...[short, long].map((input): Work => ({
      name: `FFT convolution, 2^${Math.log2(input.length)}`,
      units: input.length,
      multiplyAdds: 4.25 * Math.log2(input.length) + 3,
      input,
      call: () => optimizedGrunwaldLetnikov(0.01, input, 0.5, { algorithm: 'fft' }),
    })),
    {
      name: 'Mittag-Leffler, real',
      units: 1e5,
      multiplyAdds: 15,
      input: real,
      call: () => mittagLeffler(real, (alpha += 1e-9)),
    },
    {
      name: 'Mittag-Leffler, complex',
      units: 1e5,
      multiplyAdds: 700,
      input: parts,
      call: () => mittagLeffler(complex, (alpha += 1e-9)).re,
    },
    {
      name: 'SDE ensemble',
      units: ENSEMBLE.paths * ENSEMBLE.steps,
      multiplyAdds: 200,
      call: () => solveFractionalSde(ENSEMBLE).final.data,
    },
  ];
}

/** The hot kernels on one thread, beside what the processor and the memory can do. */
export const limits: Suite = async () => {
  const [results, targets, rows]: [object[], Target[], string[][]] = [[], [], []];
  const multiplying = peak();
  for (const { name, units, multiplyAdds, input, call, copies } of works()) {
    const timings = await race(
      [local(name, 1, call), multiplying, ...(input ? [copy(input)] : [])],
      9,
      JIT_SECONDS,
    );
    const [own, ofPeak] = timings;
    const overPeak = (pairedRatio(own, ofPeak) * PEAK_COUNT) / (units * multiplyAdds);
    const overCopy = input && pairedRatio(own, timings[2]);
    results.push({ name, multiplyAdds, timings });
    rows.push([
      name,
      formatTime(own.seconds / units),
      multiplyAdds.toFixed(0),
      `${formatNumber((1e-9 * PEAK_COUNT) / ofPeak.seconds)}e9 a second`,
      `${(100 / overPeak).toFixed(0)}%`,
      overCopy ? `${formatNumber(overCopy)}×` : '',
    ]);
    if (copies && overCopy)
      targets.push({
        work: `${name}, over the copy`,
        threads: 1,
        measured: overCopy,
        bound: 'at most',
        limit: copies,
      });
  }
  multiplying.close();
  printTable(
    'Distance from the limits, for each sample, point or path-step',
    ['work', 'time', 'multiply-adds', 'peak', 'of the peak', 'over the copy'],
    rows,
  );
  return { results, targets };
};
