import type { Options } from 'csv-parse';

/** Characters in a row. More are most likely a quote that was never closed. */
export const MAX_ROW_LENGTH = 2 ** 20;

export function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_quotes: true,
    relax_column_count: true,
    ltrim: delimiter !== '\t',
    max_record_size: MAX_ROW_LENGTH,
  };
}

/** Without the spaces, marks and end-of-file bytes that no one sees. */
export function trimmed(cell: string): string {
  // eslint-disable-next-line no-control-regex
  return cell.replace(/[\u200b-\u200f\u2060\x00\x1a]/g, '').trim();
}

export function isBlank(cells: readonly string[]): boolean {
  return cells.every((cell) => trimmed(cell) === '');
}

const NUMBER = /^ *[-+][\d.,]+(e[-+]?\d+)? *$/i;

/** A cell of standard CSV. One that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvCell(text: string): string {
  const safe = /^([\t\r]|\s*[-=+@＝＋－＠])/.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  // A spreadsheet may split at semicolons or tabs too, and would find a formula behind one.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The shortest text that reads back as the same number. NaN is an empty cell. */
export function csvNumber(value: number): string {
  return Number.isNaN(value) ? '' : String(value);
}
