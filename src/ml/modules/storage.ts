import { endianness } from 'node:os';

import { describe, failure } from '../../core/errors';
import { readStored, type StoredFormat, writeStored } from '../../host/stored';
import type { Node } from '../autograd/node';
import { Random } from '../random';

/** The text of the file must fit one string of V8. */
const FORMAT: StoredFormat = { name: 'hpfracc-model', version: 1, maxBytes: 500e6 };

/** What a module has learnt or drawn, by its path of fields. */
type State = ReadonlyMap<string, Node | Random>;

/** The class of a built-in model, and the options that make it again. */
export interface Blueprint {
  readonly kind: string;
  readonly options: object;
}

interface StoredModel {
  readonly blueprint?: Partial<Blueprint> | null;
  readonly state: Record<string, Record<string, unknown> | null | undefined>;
}

function littleEndian(bytes: Buffer): Buffer {
  return endianness() === 'LE' ? bytes : Buffer.from(bytes).swap64();
}

export function saveModel(path: string, blueprint: Blueprint | undefined, state: State): void {
  let bytes = 0;
  for (const item of state.values())
    if (!(item instanceof Random)) bytes += (item.data.byteLength * 4) / 3;
  if (bytes > FORMAT.maxBytes)
    throw failure(
      'TOO_LARGE',
      `Expected at most ${FORMAT.maxBytes} bytes for a saved model, received ${Math.round(bytes)}.`,
    );
  const encode = (item: Node | Random): object =>
    item instanceof Random
      ? { seed: item.seed, draws: item.draws }
      : {
          shape: item.shape,
          float64: littleEndian(
            Buffer.from(item.data.buffer, item.data.byteOffset, item.data.byteLength),
          ).toString('base64'),
        };
  writeStored(path, FORMAT, {
    blueprint,
    state: Object.fromEntries([...state].map(([name, item]) => [name, encode(item)])),
  });
}

export function readModel(path: string): StoredModel {
  const stored = readStored(path, FORMAT) as { state?: unknown } | null | undefined;
  if (typeof stored?.state === 'object' && stored.state !== null) return stored as StoredModel;
  throw failure('INVALID_STATE', `${path} is damaged: it has no parameters.`);
}

/** Changes nothing unless all of the file fits. */
export function restore(path: string, stored: StoredModel, state: State): void {
  const misfit = (why: string): Error =>
    failure('INVALID_STATE', `${path} does not fit this module: ${why}.`);
  const extra = Object.keys(stored.state).find((name) => !state.has(name));
  if (extra !== undefined) throw misfit(`only the file has ${describe(extra)}`);
  const changes = [...state].map(([name, item]): (() => void) => {
    if (!Object.hasOwn(stored.state, name)) throw misfit(`only the module has "${name}"`);
    const { shape, float64, seed, draws } = stored.state[name] ?? {};
    if (item instanceof Random) {
      if (![seed, draws].every((count) => Number.isSafeInteger(count) && (count as number) >= 0))
        throw misfit(`"${name}" is no random state there`);
      return () => Object.assign(item, { seed, draws });
    }
    const bytes = Buffer.from(typeof float64 === 'string' ? float64 : '', 'base64');
    if (
      JSON.stringify(shape) !== JSON.stringify(item.shape) ||
      bytes.length !== item.data.byteLength
    )
      throw misfit(`"${name}" has the shape [${String(item.shape)}] here, and another there`);
    return () => {
      new Uint8Array(item.data.buffer, item.data.byteOffset).set(littleEndian(bytes));
      item.markChanged();
    };
  });
  for (const change of changes) change();
}
