import type { KernelDescription } from '../description';
import { continueMultipoleSum } from '../history-sum/multipole';
import { hostWork } from '../work';
import type { StreamJob } from './job';

/** Gives whether every result is finite. */
export const resumeSum: KernelDescription<StreamJob, boolean, 'stream'> = {
  subject: 'streams',
  size: ({ length, begin }) => length - begin,
  work: ({ length, begin }) => hostWork('stream', length - begin),
  costs: {
    stream: {
      js: { call: 6000, unit: 80 },
      native: { call: 800, unit: 6, serial: true },
    },
  },
  js: { atOnce: continueMultipoleSum },
  native: {
    arguments: ({ plan, input, output, scale, begin, leaf, tree }) => [
      plan.packed,
      input,
      output,
      scale,
      begin,
      leaf,
      tree,
    ],
  },
};
