import { type Candidate, Column } from './column';
import { trimmed } from './csv';
import { DATE_ORDERS, type DateOrder, DateReading } from './dates';
import type { Dialect } from './dialect';
import { badFile, type Note, quoted } from './messages';
import { findColumn } from './names';
import { type DecimalMark, evidentMark, isMissing, NUMBERS, type Reading } from './numbers';
import type { Source } from './source';

export interface SeriesOptions {
  readonly column: string;
  readonly time?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly skipMissing?: boolean;
  readonly rows?: 'oldest-first' | 'newest-first';
  /** With this, a last row that looks like a summary is meant to be there. */
  readonly lastLine?: number;
}

/** The numbers of a table, in the order of its rows. */
export interface Series {
  readonly column: number;
  /** NaN where a value is missing. */
  readonly values: Float64Array;
  readonly gaps: number;
  readonly newestFirst: boolean;
  /** Dates are in milliseconds from `origin`, which counts from 1970. */
  readonly time?: {
    readonly column: number;
    readonly values: Float64Array;
    readonly origin: number | undefined;
  };
}

const TOTAL = /^(grand |sub)?(totals?|totale|sum|summe|gesamt|mean|average)\b/i;
const TIME_NAME = /^(t|time|timestamp|date|datetime|year|day|epoch)\b/i;

function numberReadings({ decimal }: SeriesOptions): Reading[] {
  return decimal ? [NUMBERS[decimal]] : Object.values(NUMBERS);
}

function timeReadings(options: SeriesOptions): Reading[] {
  const dates = (options.dateOrder ? [options.dateOrder] : DATE_ORDERS).map(
    (order) => new DateReading(order),
  );
  return options.dateOrder ? dates : [...numberReadings(options), ...dates];
}

function titleOf({ names }: Dialect, index: number): string {
  return `${index + 1} (${quoted(names[index])})`;
}

/** Settles what the cells of a column leave open by the rest of the table, if that can. */
function choose(column: Column, dialect: Dialect, note: Note): Candidate {
  const ordered = column.candidates.filter(({ disorder }) => disorder === undefined);
  if (ordered.length === 0) throw badFile(column.candidates[0].disorder ?? '');
  // Digits that all make dates, as 20241231 does, are dates.
  const dated = ordered.filter(({ readings }) => readings[0].dates);
  if (dated.length > 1) throw column.ambiguity(dated);
  if (dated.length === 1 || ordered.length === 1) {
    const chosen = dated.at(0) ?? ordered[0];
    if (ordered.length < column.candidates.length)
      note(
        `Column ${column.title} is read as by ${chosen.readings[0].flag}, which alone puts it in order.`,
      );
    return chosen;
  }
  const cells = dialect.sample.flat();
  const mark =
    evidentMark(cells) ??
    (dialect.delimiter === ',' && !cells.some((cell) => /\d,\d/.test(cell)) ? 'point' : undefined);
  const marked = ordered.find(({ readings }) => mark && readings.includes(NUMBERS[mark]));
  if (marked) return marked;
  throw column.ambiguity(ordered);
}

/** Which way the cells run. They have no trend unless the reading takes nine in ten. */
function trendOf(cells: readonly string[], reading: Reading): 'rising' | 'falling' | undefined {
  const times = cells.map((cell) => reading.read(cell)).filter((time) => !Number.isNaN(time));
  if (times.length < 0.9 * cells.length) return undefined;
  const steps = times.slice(1).map((time, i) => time - times[i]);
  const [rises, falls] = [steps.some((step) => step > 0), steps.some((step) => step < 0)];
  if (rises === falls) return undefined;
  return rises ? 'rising' : 'falling';
}

/** Without --time: a column of times that fall in the first rows, and rise by no other reading. */
function fallingColumn({ names, sample }: Dialect, options: SeriesOptions, own: number): number {
  return names.findIndex((name, index) => {
    if (index === own) return false;
    const cells = sample.map((row) => row[index] ?? '');
    const namedAsTime = TIME_NAME.test(name.replace(/_/g, ' '));
    const trends = timeReadings(options)
      .filter(({ dates }) => dates ?? namedAsTime)
      .map((reading) => trendOf(cells, reading));
    return trends.includes('falling') && !trends.includes('rising');
  });
}

function isNewestFirst(dialect: Dialect, options: SeriesOptions, own: number, note: Note): boolean {
  if (options.rows) return options.rows === 'newest-first';
  const falling = fallingColumn(dialect, options, own);
  if (falling >= 0)
    note(
      `The times in column ${titleOf(dialect, falling)} fall, so the last row is taken as the first. --rows oldest-first turns that off.`,
    );
  return falling >= 0;
}

export async function readSeries(
  source: Source,
  options: SeriesOptions,
  note: Note,
): Promise<Series> {
  const { dialect } = source;
  const { length: width } = dialect.names;
  const column = findColumn(dialect, '--column', options.column);
  const timeColumn = options.time === undefined ? -1 : findColumn(dialect, '--time', options.time);
  const values = new Column(titleOf(dialect, column), numberReadings(options), false);
  const times =
    timeColumn < 0
      ? undefined
      : new Column(titleOf(dialect, timeColumn), timeReadings(options), true);
  let [rows, gaps] = [0, 0];
  let [last, lastLine] = [[] as string[], 0];
  const ending = (line: number): string =>
    rows > 0
      ? ` If the table ends before this line, give --last-line ${lastLine}.`
      : ` If the values start below this line, give --first-line ${line + 1}.`;

  await source.forEachRow((cells, line) => {
    if (cells.length > width && cells.slice(width).some((cell) => trimmed(cell) !== ''))
      throw badFile(
        `Line ${line}, column ${width + 1}: the row has ${cells.length} cells and the header ${width}. A cell that holds the delimiter needs quotes. If that is wrong, give --delimiter.`,
      );
    const value = trimmed(cells[column] ?? '');
    if (times) {
      const time = trimmed(cells[timeColumn] ?? '');
      if (!times.push(time, line))
        throw badFile(
          `${times.place(line, time)} is not ${rows > 0 ? 'a time like those above it' : 'a number or a date, such as 2024-12-31 23:59'}.${ending(line)}`,
        );
    }
    if (!values.push(value, line)) {
      if (!isMissing(value))
        throw badFile(
          `${values.place(line, value)} is not a finite number${rows > gaps ? ' like those above it' : ''}.${ending(line)}`,
        );
      if (!options.skipMissing)
        throw badFile(
          `${values.place(line, value)} has no value. Give --skip-missing to leave such rows out.${cells.length < width ? ending(line) : ''}`,
        );
      values.pushGap();
      gaps++;
    }
    rows++;
    [last, lastLine] = [cells, line];
  });

  if (rows === gaps)
    throw badFile(`Column ${values.title} has no values below line ${dialect.line}.`);
  const label = last.findIndex(
    (cell, i) => TOTAL.test(trimmed(cell)) && !TOTAL.test(dialect.sample[0][i] ?? ''),
  );
  if (label >= 0 && rows > 1 && options.lastLine === undefined)
    throw badFile(
      `Line ${lastLine}, column ${titleOf(dialect, label)}: ${quoted(last[label])} looks like a summary. Give --last-line ${lastLine - 1} to leave it out, or --last-line ${lastLine} to keep it.`,
    );
  const series = { column, gaps, values: choose(values, dialect, note).store.drain() };
  if (!times) return { ...series, newestFirst: isNewestFirst(dialect, options, column, note) };
  const { store, readings } = choose(times, dialect, note);
  const [reading] = readings;
  if (new Set(readings.map((each) => each instanceof DateReading && each.origin)).size > 1)
    note(
      `Column ${times.title} is read as by ${reading.flag}. Another order would give other dates, and the same result.`,
    );
  const time = {
    column: timeColumn,
    values: store.drain(),
    origin: reading instanceof DateReading ? reading.origin : undefined,
  };
  return { ...series, time, newestFirst: time.values[0] > time.values[rows - 1] };
}
