import { Redis } from 'ioredis';

import { LocalCluster } from '../../../bench/harness/redis';
import { useFolder } from '../../support/folder';
import { maxAbs, maxDifference } from '../../support/numbers';

export const PASSWORD = 'pa55-of-the-test';

export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 10));
}

/** For each test of the enclosing block: a redis-server on loopback with a password and a log on disk, and processes around it. */
export function useCluster() {
  let machines;
  const cluster = {
    start: (...args) => machines.start(...args),
    stop(child, signal = 'SIGKILL') {
      child.kill(signal);
      return child.ended;
    },
    async startRedis(...flags) {
      const log = ['--dir', cluster.inFolder(), '--appendonly', 'yes', '--appendfsync', 'no'];
      cluster.server = await machines.startRedis(['--requirepass', PASSWORD, ...log, ...flags]);
    },
    startWorker: (flags = [], env = {}) =>
      machines.startWorker('hpfracc', ['--lock-duration', '1000', ...flags], {
        HPFRACC_REDIS_URL: cluster.redis,
        ...env,
      }),
    active: () => cluster.client.lrange('bull:hpfracc:active', 0, -1),
    /** The keys that are not BullMQ's few for the queue itself. */
    async leftovers() {
      await until(async () => (await cluster.active()).length === 0);
      return (await cluster.client.keys('*')).filter(
        (key) => !/^bull:hpfracc:(meta|id|events|marker|stalled|stalled-check)$/.test(key),
      );
    },
  };
  afterEach(async () => {
    cluster.client.disconnect();
    await Promise.all(machines.stop().map(({ ended }) => ended));
  });
  cluster.inFolder = useFolder();
  beforeEach(async () => {
    machines = new LocalCluster();
    await cluster.startRedis();
    cluster.port = machines.port;
    cluster.redis = `redis://:${PASSWORD}@127.0.0.1:${cluster.port}`;
    cluster.client = new Redis(cluster.redis, { maxRetriesPerRequest: null }).on('error', () => {});
  });
  return cluster;
}

/** Everything to the bit, but for the statistics, which are merged in other groups. */
export function expectSameSolution(
  { mean, variance, ...rest },
  { mean: localMean, variance: localVariance, ...localRest },
) {
  expect(rest).toEqual(localRest);
  for (const [found, wanted] of [
    [mean, localMean],
    [variance, localVariance],
  ]) {
    expect(found.shape).toEqual(wanted.shape);
    expect(maxDifference(found.data, wanted.data)).toBeLessThanOrEqual(1e-12 * maxAbs(wanted.data));
  }
}
