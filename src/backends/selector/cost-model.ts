import { BACKENDS } from '../../core/settings';
import { COSTS } from '../../kernels/kernels';
import type { Cost, Work } from '../../kernels/work';

/** Of a backend that lacks the kernel. */
const NEVER: Cost = { call: Infinity, unit: 0 };

/** For each kind of work, in the order of BACKENDS and with every field there. */
const TABLE = new Map(
  [...COSTS].map(([kind, costs]) => [
    kind,
    BACKENDS.map((backend) => {
      const { call, series = 0, unit, lanes = 1, serial = false } = costs[backend] ?? NEVER;
      return { call, series, unit, lanes, serial };
    }),
  ]),
);

/** Of pageable memory over PCIe 3. */
const TRANSFER_NANOSECONDS_PER_BYTE = 1 / 6;

/** Handing a job to another thread, and its result back to the event loop. */
const HAND_OVER = [2e3, 5e4, 5e4];

/** A native thread is woken for about this much work, and adds this share of a core. */
const WORK_PER_THREAD = 6e4;
const THREAD_YIELD = 0.7;

export const [JS, NATIVE, GPU] = [0, 1, 2];

/** The milliseconds that a backend should take, before anything is known of this machine. */
export function modelTime(
  backend: number,
  { kind, amount, batch, bytes }: Work,
  threads: number,
  async: boolean,
): number {
  const cost = TABLE.get(kind)?.[backend];
  if (cost === undefined) return Infinity;
  const { call, series, unit, lanes, serial } = cost;
  const rounds = lanes === 1 ? batch : Math.ceil(batch / lanes) * lanes;
  let time = rounds * (series + unit * amount);
  if (backend === NATIVE && time >= 2 * WORK_PER_THREAD && !serial) {
    const tasks = lanes === 1 ? time / WORK_PER_THREAD : rounds / lanes;
    time /= 1 + THREAD_YIELD * (Math.min(threads, tasks) - 1);
  }
  if (backend === GPU) time += bytes * TRANSFER_NANOSECONDS_PER_BYTE;
  return 1e-6 * (call + time + (async ? HAND_OVER[backend] : 0));
}
