import type { Command } from 'commander';

import { findBackend } from '../../backends/devices';
import { BackendManager } from '../../backends/manager';
import { loadAddon } from '../../backends/native/addon';
import { IntelligentBackendSelector } from '../../backends/selector/selector';
import { failure } from '../../core/errors';
import { settings } from '../../core/settings';
import { calibrateSelector } from '../../diagnostics/calibrate';
import { count, positive } from '../arguments';
import { type Entry, FORMAT_VERSION, readBaseline } from '../bench/baseline';
import { measure, measureAgainst } from '../bench/measure';
import { reference, workloads } from '../bench/workloads';
import { note, Output } from '../output';

interface Flags {
  readonly json?: boolean;
  readonly output?: string;
  readonly baseline?: string;
  readonly threshold: number;
  readonly threads?: number;
  readonly profile?: string;
}

/** Apart from the 1 of any error, so that a script can tell the two. */
const REGRESSION_STATUS = 3;

/** Runners of one CI service differ in their processors, so the run takes the baseline's instruction set. */
function matchBaseline({ kernels, threads }: Entry, flags: Flags): void {
  if (flags.threads !== undefined && flags.threads !== threads)
    throw failure(
      'INVALID_VALUE',
      `The baseline is for ${threads} thread(s), and --threads asks for ${flags.threads}.`,
    );
  const addon = loadAddon();
  if (kernels === 'js') BackendManager.setBackend('js');
  // A run that has lost its addon goes on, and shows as a regression.
  if (kernels === 'js' || typeof addon === 'string') return;
  settings().instructionSet = addon.instructionSets.find((name) => name === kernels);
  if (settings().instructionSet) return;
  throw failure(
    'BACKEND_UNAVAILABLE',
    `The baseline is for ${JSON.stringify(kernels)}, which this processor lacks. For mixed x86-64 runners, make it with HPFRACC_ISA=avx2.`,
  );
}

function kernelsInUse(): string {
  const native = findBackend('native');
  return typeof native === 'string' || settings().backend === 'js' ? 'js' : (native.hardware ?? '');
}

async function bench(flags: Flags): Promise<void> {
  const baseline = flags.baseline === undefined ? [] : readBaseline(flags.baseline);
  const output = new Output(flags.output);
  if (flags.profile !== undefined) {
    if (flags.threads) BackendManager.setThreads(flags.threads);
    calibrateSelector(new IntelligentBackendSelector()).saveProfile(flags.profile);
    note(
      `Wrote a selector profile for ${settings().threads} thread(s). HPFRACC_PROFILE=${flags.profile} loads it.`,
    );
  }
  if (baseline.length > 0) matchBaseline(baseline[0], flags);
  const threads = flags.threads ?? baseline.at(0)?.threads ?? 1;
  BackendManager.setThreads(threads);
  const [kernels, unit, works] = [kernelsInUse(), reference(), Object.entries(workloads())];
  const values = new Map(baseline.map(({ name, value }) => [name, value]));
  if (baseline.length > 0 && !works.some(([name]) => values.has(name)))
    throw failure('INVALID_FILE', 'The baseline has none of these workloads.');
  for (const [name] of baseline.length > 0 ? works : [])
    if (!values.has(name)) note(`The baseline lacks "${name}", so that is not compared.`);

  const entries: Entry[] = [];
  const lines = [
    `${kernels}, ${threads} thread(s). Ratios are to a reference workload of the same run.`,
  ];
  for (const [name, work] of works) {
    const before = values.get(name) ?? NaN;
    const { ratio, spread, milliseconds } = measureAgainst(flags.threshold * before, () =>
      measure(work, unit),
    );
    const time = `${milliseconds.toPrecision(3)} ms`;
    const extra = `${time} a call; ${kernels}, ${threads} thread(s)`;
    entries.push({
      name,
      unit: '× reference',
      value: Number(ratio.toPrecision(4)),
      range: `± ${spread.toPrecision(2)}`,
      extra,
      version: FORMAT_VERSION,
      kernels,
      threads,
    });
    const change = values.has(name) ? `   ${(ratio / before).toFixed(2)}× the baseline` : '';
    lines.push(
      `${name.padEnd(40)}${time.padStart(12)}${ratio.toPrecision(3).padStart(10)}${change}`,
    );
    if (!(ratio > flags.threshold * before)) continue;
    note(
      `Regression: ${name} takes ${(ratio / before).toFixed(2)}× the baseline, and the threshold is ${flags.threshold}×.`,
    );
    process.exitCode = REGRESSION_STATUS;
  }
  output.add(`${flags.json ? JSON.stringify(entries, null, 2) : lines.join('\n')}\n`);
  await output.finish();
}

export function addBench(program: Command): void {
  program
    .command('bench')
    .description('time the kernels, and compare with an earlier run')
    .option('--json', 'write the JSON of github-action-benchmark, which is also a baseline')
    .option('-o, --output <file>', 'where to write; standard output by default')
    .option(
      '--baseline <file>',
      `exit with status ${REGRESSION_STATUS} if a workload has become slower than in this file`,
    )
    .option('--threshold <factor>', 'how much slower that is', positive, 1.5)
    .option('--threads <count>', "1, or the baseline's, by default", count)
    .option('--profile <file>', 'also calibrate the backend selector, and save its profile')
    .action(bench);
}
