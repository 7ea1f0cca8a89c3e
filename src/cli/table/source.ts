import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';

import { CsvError, parse } from 'csv-parse';

import { atExit } from '../exit';
import { csvOptions, isBlank, MAX_ROW_LENGTH } from './csv';
import { decode } from './decode';
import { type Dialect, type DialectOptions, findDialect } from './dialect';
import { badFile, type Note } from './messages';

export interface SourceOptions extends DialectOptions {
  readonly encoding?: string;
  /** Rows outside these lines are left out. */
  readonly firstLine?: number;
  readonly lastLine?: number;
}

/** The table is read twice, so that only its numbers stay in memory. A pipe is copied to a file first. */
async function rereadable(path: string): Promise<string> {
  if (path === '-' && process.stdin.isTTY)
    throw badFile('Name a file, or pipe a table to standard input.');
  const status = path === '-' ? undefined : statSync(path);
  if (status?.isFile()) return path;
  if (status?.isDirectory()) throw badFile(`${path} is a folder.`);
  const folder = mkdtempSync(join(tmpdir(), 'hpfracc-'));
  atExit(() => {
    rmSync(folder, { recursive: true, force: true });
  });
  await pipeline(
    path === '-' ? process.stdin : createReadStream(path),
    createWriteStream(join(folder, 'input')),
  );
  return join(folder, 'input');
}

function linesIn(cells: readonly string[]): number {
  let count = 1;
  for (const cell of cells)
    if (cell.includes('\n') || cell.includes('\r')) count += cell.split(/\r\n|\n|\r/).length - 1;
  return count;
}

/** A delimited text file. */
export class Source {
  private readonly stamp: string;

  private constructor(
    private readonly path: string,
    private readonly options: SourceOptions,
    private readonly note: Note,
    readonly dialect: Dialect,
  ) {
    this.stamp = this.stampNow();
  }

  static async open(name: string, options: SourceOptions, note: Note): Promise<Source> {
    const path = await rereadable(name);
    let head = '';
    for await (const text of decode(createReadStream(path), options.encoding, note))
      if ((head += text).length > MAX_ROW_LENGTH / 4) break;
    const whole = head.length <= MAX_ROW_LENGTH / 4;
    const end = Math.max(head.lastIndexOf('\n'), head.lastIndexOf('\r'));
    return new Source(
      path,
      options,
      note,
      findDialect(whole || end < 0 ? head : head.slice(0, end), options),
    );
  }

  /** Visits the rows below the header that are not blank, and waits for `pause` between chunks. */
  async forEachRow(
    visit: (cells: string[], line: number) => void,
    pause?: () => Promise<void>,
  ): Promise<void> {
    const { dialect, options } = this;
    const first = Math.max(options.firstLine ?? 0, dialect.line + Number(options.header));
    const last = options.lastLine ?? Infinity;
    const parser = parse(csvOptions(dialect.delimiter)).on('error', () => undefined);
    let [line, skipped] = [dialect.line, 0];
    const drain = (): void => {
      for (
        let cells;
        line <= last && (cells = parser.read() as string[] | null);
        line += linesIn(cells)
      )
        if (line >= first && !isBlank(cells)) visit(cells, line);
      if (parser.errored && line <= last) throw this.malformed(parser.errored, line);
    };
    for await (const text of decode(createReadStream(this.path), options.encoding, this.note)) {
      const rest = text.slice(Math.max(0, dialect.offset - skipped));
      skipped += text.length;
      if (rest !== '') parser.write(rest);
      drain();
      if (line > last) return;
      await pause?.();
    }
    await new Promise((resolve) => parser.end(resolve));
    drain();
  }

  checkUnchanged(): void {
    if (this.stampNow() !== this.stamp)
      throw badFile('The input changed while it was read. Run again, or on a copy.');
  }

  private stampNow(): string {
    const { size, mtimeMs, ino } = statSync(this.path);
    return [size, mtimeMs, ino].join();
  }

  private malformed(error: Error, line: number): Error {
    if (!(error instanceof CsvError)) return error;
    const unclosed = ['CSV_QUOTE_NOT_CLOSED', 'CSV_MAX_RECORD_SIZE'].includes(error.code);
    return badFile(
      `Line ${line}, column ${Number(error.column) + 1}: ${unclosed ? `a quote is not closed, or the row has over ${MAX_ROW_LENGTH} characters` : 'the cell is not valid CSV'}.`,
    );
  }
}
