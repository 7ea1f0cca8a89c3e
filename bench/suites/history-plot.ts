import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { savePlot } from 'hpfracc/plot';

import { BENCH_FOLDER } from '../harness/peers';
import { type Result, TOLERANCE } from './history-results';

/** Draws the time a sample of a repeated Grünwald–Letnikov call on one thread, for all that are right. */
export async function plotHistory(results: readonly Result[]): Promise<void> {
  const values = results
    .filter(
      ({ definition, fresh, series }) =>
        definition === 'grunwald_letnikov' && !fresh && series === 1,
    )
    .flatMap(({ length, timings }) =>
      timings
        .filter(({ threads, difference }) => threads === 1 && difference <= TOLERANCE)
        .map(({ name, seconds }) => ({
          name,
          power: Math.log2(length),
          time: (1e9 * seconds) / length,
        })),
    );
  const path = join(BENCH_FOLDER, 'results', 'time-a-sample.svg');
  mkdirSync(join(path, '..'), { recursive: true });
  await savePlot(
    {
      width: 560,
      height: 320,
      background: 'white',
      data: { values },
      mark: { type: 'line', point: true, aria: false },
      encoding: {
        x: { field: 'power', type: 'quantitative', title: 'log₂ samples', scale: { zero: false } },
        y: { field: 'time', type: 'quantitative', title: 'ns a sample', scale: { type: 'log' } },
        color: { field: 'name', type: 'nominal', title: null, sort: null },
      },
    },
    path,
  );
  console.log(`\nWrote ${path}`);
}
