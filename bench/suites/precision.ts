import { optimizedCaputo, optimizedGrunwaldLetnikov } from 'hpfracc';

import { local, pairedRatio, race } from '../harness/race';
import { formatNumber, formatTime, printTable, type Suite, type Target } from '../harness/report';

const SHAPE = [256, 4096];
const OPERATORS = { 'Grünwald–Letnikov': optimizedGrunwaldLetnikov, Caputo: optimizedCaputo };

export const precision: Suite = async ({ threadCounts }) => {
  const data = new Float64Array(SHAPE[0] * SHAPE[1]).map(
    (_, n) => Math.sin(n / 100) + 0.1 * Math.sin(n * n),
  );
  const results: object[] = [];
  const targets: Target[] = [];
  const rows: string[][] = [];
  for (const [name, apply] of Object.entries(OPERATORS)) {
    for (const threads of threadCounts) {
      const contenders = ([64, 32] as const).map((bits) =>
        local(
          String(bits),
          threads,
          () => apply(1, { data, shape: SHAPE }, 0.5, { precision: bits, backend: 'native' }).data,
        ),
      );
      const [wide, narrow] = await race(contenders, 21, 0.2);
      if (!(narrow.difference < 2e-6))
        throw new Error(`The precisions differ by ${narrow.difference}.`);
      const lead = pairedRatio(wide, narrow);
      results.push({ name, wide, narrow });
      targets.push({
        work: `${name}, ${SHAPE.join(' × ')}, precision 32 against 64`,
        threads,
        measured: lead,
        bound: 'at least',
        limit: 1.5,
      });
      rows.push([
        name,
        String(threads),
        formatTime(wide.seconds),
        formatTime(narrow.seconds),
        `${formatNumber(lead)}×`,
        narrow.difference.toExponential(0),
      ]);
    }
  }
  printTable(
    `Precision, ${SHAPE.join(' × ')}`,
    ['operator', 'threads', '64', '32', 'lead', 'difference'],
    rows,
  );
  return { results, targets };
};
