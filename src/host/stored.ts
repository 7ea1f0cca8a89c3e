import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';

import { describe, failure } from '../core/errors';
import { readText, replaceFile } from './files';

/** A kind of JSON file: `{ format, version, checksum, contents }`. */
export interface StoredFormat {
  readonly name: string;
  /** The one that is written. Every earlier one is read too. */
  readonly version: number;
  readonly maxBytes: number;
}

function withSortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Of the JSON without spaces and with sorted keys, so that it survives a formatter or a database. */
export function checksumOf(contents: unknown): string {
  const text = JSON.stringify(contents, withSortedKeys);
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function writeStored(
  path: string,
  { name, version, maxBytes }: StoredFormat,
  contents: unknown,
): void {
  const text = `${JSON.stringify({ format: name, version, checksum: checksumOf(contents), contents })}\n`;
  if (text.length > maxBytes)
    throw failure(
      'TOO_LARGE',
      `Expected at most ${maxBytes} bytes for ${path}, received ${text.length}.`,
    );
  replaceFile(path, text);
}

/** The contents of a file that is whole, and of this format. */
export function readStored(path: string, { name, version, maxBytes }: StoredFormat): unknown {
  const refusal = (why: string, cause?: unknown): Error =>
    failure('INVALID_STATE', `${path} ${why}.`, { cause });
  const status = statSync(path);
  if (!status.isFile()) throw refusal('is not a file');
  if (status.size > maxBytes)
    throw refusal(`has more than the ${maxBytes} bytes that its format allows`);
  const text = readText(path);
  let file: Record<string, unknown>;
  let whole: boolean;
  try {
    file = (JSON.parse(text) ?? {}) as Record<string, unknown>;
    whole = file.checksum === checksumOf(file.contents ?? null);
  } catch (cause) {
    throw refusal('is damaged, or is not JSON', cause);
  }
  if (file.format !== name) throw refusal(`is not of the format "${name}"`);
  if (!Number.isInteger(file.version) || (file.version as number) < 1)
    throw refusal(`is damaged: its version is ${describe(file.version)}`);
  if ((file.version as number) > version)
    throw refusal(
      `has the version ${describe(file.version)}, and this release reads up to ${version}. A later one may have saved it`,
    );
  if (!whole) throw refusal('is damaged: it does not match its checksum');
  return file.contents;
}
