import type { KernelDescription } from '../description';
import { hostWork } from '../work';
import { type NoiseJob, packProcess } from './job';
import { drawSeries } from './series';

/** Always gives true. */
export const noise: KernelDescription<NoiseJob, boolean, 'noise' | 'fbm'> = {
  subject: 'noise',
  size: ({ output }) => output.length,
  work: ({ process, steps, summed, output }) => {
    const series = output.length / (steps + Number(summed));
    return process.kind === 'circulant'
      ? hostWork('fbm', Math.max(process.roots.length / 2, 64), series)
      : hostWork('noise', steps, series);
  },
  costs: {
    noise: {
      js: { call: 2000, series: 300, unit: 100 },
      native: { call: 1000, series: 100, unit: 6 },
    },
    fbm: {
      js: { call: 3000, series: 3000, unit: 350 },
      native: { call: 3000, unit: 10 },
    },
  },
  js: { steps: drawSeries },
  native: {
    arguments: ({ process, scale, seed, firstPath, steps, noises, summed, output }) => [
      ...packProcess(process),
      scale,
      seed,
      firstPath,
      steps,
      noises,
      summed,
      output,
    ],
  },
};
