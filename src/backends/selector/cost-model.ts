import type { Operation, Work } from '../work';

/** In nanoseconds: for a call, for a series, and for a unit of work. Then the series done at once. */
type Cost = readonly [call: number, series: number, unit: number, width: number];

const NONE: Cost = [Infinity, 0, 0, 1];

/*
 * A row has the costs of js, native and gpu, in the order of BACKENDS. The first two were measured on
 * one core with AVX-512. The third is a guess for a small GPU with slow float64: none has been timed.
 */
const COSTS: Record<Operation, readonly Cost[]> = {
  direct: [
    [150, 150, 0.75, 1],
    [900, 150, 0.05, 1],
    [8e4, 5, 0.006, 1],
  ],
  fft: [
    [3000, 3000, 8, 1],
    [1100, 250, 0.5, 1],
    [12e4, 5, 0.05, 1],
  ],
  multipole: [
    [500, 1500, 75, 1],
    [1000, 600, 5, 1],
    [2e5, 5, 0.8, 1],
  ],
  direct32: [
    [150, 150, 0.75, 1],
    [1000, 150, 0.03, 1],
    [8e4, 5, 0.001, 1],
  ],
  fft32: [
    [3000, 3000, 8, 1],
    [1100, 250, 0.35, 1],
    [12e4, 5, 0.02, 1],
  ],
  multipole32: [
    [500, 1500, 60, 1],
    [1500, 600, 3, 1],
    [2e5, 5, 0.3, 1],
  ],
  stream: [[6000, 0, 80, 1], [800, 0, 6, 1], NONE],
  exponentials: [[1000, 1000, 8, 1], [4000, 300, 0.7, 1], NONE],
  hartley: [
    [3000, 3000, 9, 1],
    [1000, 250, 0.7, 1],
    [1e5, 5, 0.05, 1],
  ],
  panels: [
    [100, 0, 40, 1],
    [5e3, 0, 4, 1],
    [1e5, 0, 0.3, 1],
  ],
  'mittag-leffler': [
    [100, 0, 1200, 1],
    [5e3, 0, 60, 1],
    [2e5, 0, 30, 1],
  ],
  ensemble: [
    [1e4, 0, 700, 1],
    [3e4, 0, 10, 32],
    [3e5, 0, 1, 8192],
  ],
  product: [[200, 0, 0.8, 1], [900, 0, 0.08, 1], NONE],
  map: [[300, 0, 30, 1], [1000, 0, 3, 1], NONE],
  chebyshev: [[2000, 0, 2, 1], [2000, 0, 0.4, 1], NONE],
  ode: [NONE, [1e4, 0, 200, 1], NONE],
};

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
  { operation, amount, batch, bytes }: Work,
  threads: number,
  async: boolean,
): number {
  const cost = COSTS[operation][backend];
  const rounds = cost[3] === 1 ? batch : Math.ceil(batch / cost[3]) * cost[3];
  let time = rounds * (cost[1] + cost[2] * amount);
  if (
    backend === NATIVE &&
    time >= 2 * WORK_PER_THREAD &&
    operation !== 'stream' &&
    operation !== 'ode'
  ) {
    const tasks = cost[3] === 1 ? time / WORK_PER_THREAD : rounds / cost[3];
    time /= 1 + THREAD_YIELD * (Math.min(threads, tasks) - 1);
  }
  if (backend === GPU) time += bytes * TRANSFER_NANOSECONDS_PER_BYTE;
  return 1e-6 * (cost[0] + time + (async ? HAND_OVER[backend] : 0));
}
