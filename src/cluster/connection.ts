import { setTimeout as sleep } from 'node:timers/promises';

import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';

import { failure, throwIfAborted } from '../core/errors';
import { readRecord } from '../core/options';
import { loadPeers } from '../host/peers';
import { readName } from './protocol';

export interface ConnectionOptions {
  /** A URL, as `redis://user:password@host:6379/0` or with TLS `rediss://…`, or the options of ioredis. */
  redis: string | Record<string, unknown>;
  /** The name of the queue, which a client and its workers share. The default is `hpfracc`. */
  queue?: string;
}

/** @internal */
export interface Connection {
  readonly bullmq: typeof BullMq;
  readonly redis: Redis;
  readonly queue: string;
  /** The host and the port, and never a credential. */
  readonly place: string;
}

const CONNECT_MILLISECONDS = 10_000;

/** @internal */
export function readClusterOptions(
  options: unknown,
  names: readonly string[],
): Record<string, unknown> {
  if (typeof options !== 'string') return readRecord('options', options, names);
  throw failure('INVALID_TYPE', 'Expected { redis: url } for options, received a string.');
}

/** No message here shows what came, since that may hold a password. */
function readRedis(given: unknown): [url: string | undefined, options: RedisOptions] {
  if (typeof given === 'string' && /^rediss?:\/\//.test(given) && URL.canParse(given))
    return [given, {}];
  if (
    typeof given === 'object' &&
    given !== null &&
    !('status' in given) &&
    !('href' in given) &&
    !('keyPrefix' in given)
  )
    return [undefined, given];
  throw badAddress();
}

function badAddress(): Error {
  return failure(
    'INVALID_VALUE',
    'Expected a URL such as redis://127.0.0.1:6379, or the options of ioredis without a keyPrefix, for redis. Special characters in a password need percent-encoding.',
  );
}

/** @internal The errors of ioredis carry the command with its arguments, a password among them. Only the message is kept. */
export function clusterError(place: string, what: string, cause: unknown): Error {
  const { message, code } = cause as NodeJS.ErrnoException;
  return failure(
    'CLUSTER',
    `Redis at ${place} ${what}: ${(message || String(code)).replace(/,? with args.*/s, '')}`,
  );
}

/** @internal The first attempt must succeed. After that, commands wait while the connection is made again. */
export async function connect(
  given: Record<string, unknown>,
  milliseconds: number = Infinity,
  signal?: AbortSignal,
): Promise<Connection> {
  const [url, own] = readRedis(given.redis);
  const queue = readName('options.queue', given.queue ?? 'hpfracc');
  const [bullmq, ioredis] = await loadPeers('bullmq ioredis', 'A cluster', () =>
    Promise.resolve([
      require('bullmq') as typeof BullMq,
      require('ioredis') as { Redis: typeof Redis },
    ] as const),
  );
  const options = {
    retryStrategy: (attempts: number): number => Math.min(100 * attempts, 1000),
    ...own,
    maxRetriesPerRequest: null,
    lazyConnect: true,
  };
  let redis: Redis;
  try {
    redis = url === undefined ? new ioredis.Redis(options) : new ioredis.Redis(url, options);
  } catch {
    throw badAddress();
  }
  const place = redis.options.path ?? `${redis.options.host ?? ''}:${redis.options.port ?? ''}`;
  const done = new AbortController();
  try {
    await new Promise((resolve, reject) => {
      const wait = sleep(Math.min(milliseconds, CONNECT_MILLISECONDS), new Error('no answer'), {
        signal: signal ? AbortSignal.any([signal, done.signal]) : done.signal,
      });
      wait.then(reject, reject);
      redis.on('error', reject).connect().then(resolve, reject);
    });
  } catch (error) {
    redis.disconnect();
    throwIfAborted(signal);
    throw clusterError(place, 'cannot be used', error);
  } finally {
    done.abort();
  }
  return { bullmq, redis, queue, place };
}
