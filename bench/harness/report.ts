import type { Peers } from './peers';

/** A goal, as a ratio that must be at least, or at most, the limit. */
export interface Target {
  work: string;
  threads: number;
  measured: number;
  bound: 'at least' | 'at most';
  limit: number;
}

export interface SuiteContext {
  readonly peers: Peers;
  /** One, and all if that is more. */
  readonly threadCounts: readonly number[];
  /** Work on more values than this is left out. */
  readonly maxSize: number;
}

export type Suite = (context: SuiteContext) => Promise<{ results: object[]; targets: Target[] }>;

export function formatTime(seconds: number): string {
  const [factor, unit] =
    seconds < 1e-6
      ? [1e9, 'ns']
      : seconds < 1e-3
        ? [1e6, 'µs']
        : seconds < 1
          ? [1e3, 'ms']
          : [1, 's'];
  return `${formatNumber(seconds * factor)} ${unit}`;
}

export function formatNumber(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

/** Prints a Markdown table. */
export function printTable(title: string, header: string[], rows: string[][]): void {
  if (rows.length === 0) return;
  const widths = header.map((name, i) =>
    Math.max(name.length, ...rows.map((row) => row[i].length)),
  );
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log([`\n${title}\n`, ...[header, rule, ...rows].map(line)].join('\n'));
}

export function printTargets(targets: readonly Target[]): void {
  const rows = targets.map(({ work, threads, measured, bound, limit }) => [
    work,
    String(threads),
    `${formatNumber(measured)}×`,
    `${bound} ${limit}×`,
    (bound === 'at least' ? measured >= limit : measured <= limit) ? 'met' : 'MISSED',
  ]);
  printTable('Targets', ['work', 'threads', 'measured', 'target', 'verdict'], rows);
}
