import { setTimeout as sleep } from 'node:timers/promises';

import { readFunction, readWhole } from '../core/options';
import { getLogger } from '../diagnostics/logging';
import {
  clusterError,
  connect,
  type Connection,
  type ConnectionOptions,
  readClusterOptions,
} from './connection';
import { execute, readAddress } from './execute';
import { type Address, encodePart } from './protocol';
import { deliver, isWanted } from './record';

export interface WorkerOptions extends ConnectionOptions {
  /** The most steps in a job, over all its paths, sets and components. The default is 2^34, some minutes of one thread. */
  maxWork?: number;
  /** A job of a worker that died goes to another after up to twice this many milliseconds. The default is 15,000. */
  lockDuration?: number;
  /** Hears of failed jobs and lost connections. By default they go to the log. */
  onError?: (error: Error) => void;
}

export interface ClusterWorker {
  /** Finishes the job in hand, takes no other, and disconnects. */
  close(): Promise<void>;
}

/** How often a running job asks whether its run still wants it. */
const CHECK_MILLISECONDS = 500;

/** A job that has outlived this many workers may be what kills them. */
const MOST_STALLS = 5;

async function serve(connection: Connection, data: unknown, maxWork: number): Promise<void> {
  let address: Address;
  try {
    address = readAddress(data);
  } catch (error) {
    throw new connection.bullmq.UnrecoverableError((error as Error).message);
  }
  if (!(await isWanted(connection, address))) return;
  const controller = new AbortController();
  const { signal } = controller;
  const watch = async (): Promise<void> => {
    do await sleep(CHECK_MILLISECONDS, undefined, { signal });
    while (await isWanted(connection, address));
    controller.abort();
  };
  watch().catch(() => undefined); // It ends with the job. If Redis fails, the delivery says so.
  try {
    await deliver(connection, address, encodePart(await execute(data, maxWork, signal)));
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    controller.abort();
  }
}

/**
 * Makes this process a worker, as `hpfracc worker` does. It runs one job at a time, on all its threads.
 *
 * @example
 * const worker = await startWorker({ redis: 'redis://127.0.0.1:6379' });
 * process.once('SIGTERM', () => worker.close());
 */
export async function startWorker(options: WorkerOptions): Promise<ClusterWorker> {
  const given = readClusterOptions(options, [
    'redis',
    'queue',
    'maxWork',
    'lockDuration',
    'onError',
  ]);
  const maxWork = readWhole(
    'options.maxWork',
    given.maxWork ?? 2 ** 34,
    1,
    Number.MAX_SAFE_INTEGER,
  );
  const lockDuration = readWhole(
    'options.lockDuration',
    given.lockDuration ?? 15_000,
    100,
    2 ** 30,
  );
  const log = (error: Error): void => {
    getLogger('hpfracc.cluster').error(error.message);
  };
  const onError = readFunction('options.onError', options.onError ?? log);
  const connection = await connect(given);
  const { bullmq, redis, queue, place } = connection;
  // The solvers leave the event loop free, so BullMQ renews the lock while they run.
  const worker = new bullmq.Worker(queue, (job) => serve(connection, job.data, maxWork), {
    connection: redis,
    lockDuration,
    stalledInterval: Math.ceil(lockDuration / 2),
    maxStalledCount: MOST_STALLS,
  });
  worker.on('error', (error) => {
    onError(clusterError(place, 'reports', error));
  });
  worker.on('failed', (job, { message }) => {
    onError(new Error(`Job ${job?.id ?? ''} failed: ${message}`));
  });
  await worker.waitUntilReady();
  return {
    async close(): Promise<void> {
      // Without Redis, the job in hand can go nowhere. It will be found stalled.
      const lost = new Promise((resolve) => {
        if (redis.status === 'ready') redis.once('close', resolve);
        else resolve(undefined);
      });
      await Promise.race([worker.close(redis.status !== 'ready'), lost]);
      redis.disconnect();
    },
  };
}
