import { parse } from 'csv-parse/sync';

import { csvOptions, isBlank, trimmed } from './csv';
import { badFile, quoted } from './messages';
import { type Header, listed, matches, numbered } from './names';
import { isMissing, isNumber } from './numbers';

const DELIMITERS = [',', ';', '\t', '|'];

/** A header is looked for in so many lines. */
const TITLE_LINES = 100;

/** Rows that are read to judge a guess, and of the table that is chosen. */
const TRIAL_ROWS = 24;
const SAMPLE_ROWS = 1000;

export interface DialectOptions {
  readonly column: string;
  readonly delimiter?: string;
  readonly header: boolean;
}

export interface Dialect extends Header {
  readonly delimiter: string;
  /** Where the table starts, in characters. */
  readonly offset: number;
  /** The first rows, trimmed. */
  readonly sample: readonly string[][];
}

function rowsOf(bytes: Buffer, delimiter: string, count: number): string[][] {
  const rows: string[][] = [];
  try {
    parse(bytes, {
      ...csvOptions(delimiter),
      to: count,
      on_record: (row: string[]) => void rows.push(row.map(trimmed)),
    });
  } catch {
    // The head of a file can end inside a quote. Real faults show when the table is read.
  }
  return rows;
}

function widthOf(row: readonly string[]): number {
  return row.findLastIndex((cell) => cell !== '') + 1;
}

/** How much a start and a delimiter look like a table: rows as wide as the header, with numbers in the column. */
function scoreOf({ names, sample }: Dialect, column: number | undefined): number {
  const fits = (row: string[]): boolean =>
    row.length >= widthOf(names) && widthOf(row) <= names.length;
  const holds = (row: string[]): boolean =>
    column === undefined
      ? row.some(isNumber)
      : isNumber(row[column] ?? '') || isMissing(row[column] ?? '');
  const share = (test: (row: string[]) => boolean): number =>
    sample.filter(test).length / Math.max(1, sample.length);
  return (
    share(fits) +
    share(holds) +
    (sample.length > 0 && fits(sample[0]) && holds(sample[0]) ? 0.5 : 0) +
    (widthOf(names) > 1 ? 0.01 : 0)
  );
}

type Start = Pick<Dialect, 'delimiter' | 'offset' | 'line'>;

/** Each line that is not empty, with each delimiter that the file and the user leave open. */
function* startsIn(head: string, given: string | undefined): Generator<Start> {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(head)?.[1];
  const known = given ?? declared;
  let line = 0;
  for (const { 0: text, index: offset } of head.matchAll(/[^\r\n]*(\r\n|\n|\r|$)/g)) {
    if (++line > TITLE_LINES) return;
    if (text.trim() === '' || (line === 1 && declared)) continue;
    for (const delimiter of known === undefined ? DELIMITERS : [known])
      yield { delimiter, offset, line };
  }
}

/** `bytes` begin at the start. */
function dialectAt(bytes: Buffer, start: Start, header: boolean, rows: number): Dialect {
  const [first = [], ...rest] = rowsOf(bytes, start.delimiter, rows);
  return {
    ...start,
    names: header ? first : first.map((_, i) => String(i + 1)),
    sample: (header ? rest : [first, ...rest]).filter((row) => !isBlank(row)),
  };
}

interface Guess {
  readonly dialect: Dialect;
  readonly hasColumn: boolean;
  readonly score: number;
}

/** Undefined where the header would be blank, or a row of data. */
function judge(dialect: Dialect, { column, header }: DialectOptions): Guess | undefined {
  const { names } = dialect;
  const index = numbered(names, column).at(0);
  const isData = header && matches(names, column).length === 0 && isNumber(names[index ?? 0] ?? '');
  if (isData || isBlank(names)) return undefined;
  return { dialect, hasColumn: index !== undefined, score: scoreOf(dialect, index) };
}

/** On the first line that is about as good as any: a later one may have a better sample only by luck. */
function bestOf(guesses: readonly Guess[]): Guess | undefined {
  const top = Math.max(...guesses.map(({ score }) => score));
  const line = guesses.find(({ score }) => score > top - 0.45)?.dialect.line;
  return guesses
    .filter(({ dialect }) => dialect.line === line)
    .sort((a, b) => b.score - a.score)
    .at(0);
}

/** Finds the header and the delimiter in the head of a file. */
export function findDialect(head: string, options: DialectOptions): Dialect {
  if (head.trim() === '') throw badFile('The input is empty.');
  const { column, delimiter, header } = options;
  const bytes = Buffer.from(head);
  const at = (start: Start, rows: number): Dialect =>
    dialectAt(bytes.subarray(Buffer.byteLength(head.slice(0, start.offset))), start, header, rows);
  const guesses = [...startsIn(head, delimiter)].flatMap(
    (start) => judge(at(start, TRIAL_ROWS), options) ?? [],
  );
  const best = bestOf(guesses.filter(({ hasColumn }) => hasColumn));
  if (best) return at(best.dialect, SAMPLE_ROWS);
  const nearest = bestOf(guesses)?.dialect;
  throw badFile(
    nearest
      ? `Line ${nearest.line} has no column ${quoted(column)}. Its columns are ${listed(nearest.names)}. If they are split wrongly, give --delimiter, or --no-header.`
      : "The input starts with numbers, and has no header. Give --no-header, and the column's number.",
  );
}
