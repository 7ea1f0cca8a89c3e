import type { KernelDescription } from '../description';
import { hostWork } from '../work';
import type { ExplicitOdeJob } from './job';

/** Gives whether the solution stayed finite. It has no JS form: there the solver takes the steps itself. */
export const explicitOde: KernelDescription<ExplicitOdeJob, boolean, 'ode'> = {
  subject: 'ODEs',
  size: ({ last, state }) => last + 1 - state[0],
  work: ({ last, state }) => hostWork('ode', last + 1 - state[0]),
  costs: {
    ode: {
      native: { call: 1e4, unit: 200, serial: true },
    },
  },
  native: {
    arguments: ({ plan, program, parameters, last, values, state }) => [
      plan,
      program,
      parameters,
      last,
      values,
      state,
    ],
  },
};
