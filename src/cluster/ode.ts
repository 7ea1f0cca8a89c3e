import { checkSize } from '../core/limits';
import type { Steps } from '../core/steps';
import { sampleCount } from '../kernels/ensemble/job';
import { readOde } from '../solvers/ode/problem';
import type { OdeSolution } from '../solvers/ode/types';
import { type Campaign, errorOf, type Proposal, USUAL_JOBS } from './campaign';
import {
  checkJobSize,
  damaged,
  type Data,
  MAX_JOB_VALUES,
  type Part,
  type Task,
  toData,
  valuesIn,
} from './protocol';
import { readSets } from './sets';

/** Steps of all equations in a job: some tenths of a second. */
const USUAL_WORK = 2 ** 20;

const SOLUTIONS = 'the solutions, which a larger "every" thins';

export const ODE_ADVICE = 'Give a larger "every", or a smaller jobSize.';

/** The arrays are t and y of each solution in turn. After a fault of the solver, the last is the part before it. */
export interface OdeFields {
  readonly solutions: Pick<OdeSolution, 'stats' | 'event'>[];
}

function solutionsOf({ fields, arrays }: Part): OdeSolution[] {
  const { solutions = [] } = fields as Partial<OdeFields>;
  if (arrays.length !== 2 * solutions.length) throw damaged();
  return solutions.map((rest, i) => {
    const [t, data] = arrays.slice(2 * i);
    return { t, y: { data, shape: [t.length, data.length / t.length] }, ...rest };
  });
}

class OdeCampaign implements Campaign<OdeSolution[]> {
  readonly jobs: number;
  readonly sums = new Float64Array(0);
  private readonly solutions: OdeSolution[] = [];
  private values = 0;

  constructor(
    private readonly whole: Extract<Task, { kind: 'ode' }>,
    private readonly sweep: boolean,
    private readonly jobSize: number,
    readonly jobValues: number,
  ) {
    this.jobs = Math.ceil(whole.sets.length / jobSize);
  }

  task(index: number): Extract<Task, { kind: 'ode' }> {
    return {
      ...this.whole,
      sets: this.whole.sets.slice(index * this.jobSize, (index + 1) * this.jobSize),
    };
  }

  merge(index: number, result: Part): Part {
    const [found, { fault }] = [solutionsOf(result), result.fields];
    if (!fault && found.length === this.task(index).sets.length) return result;
    if (!fault) throw damaged();
    const partial = 'time' in fault ? { solution: found.pop() } : {};
    const completed = this.solutions.concat(found);
    throw Object.assign(
      errorOf(fault, this.sweep ? `For params[${completed.length}]: ` : ''),
      partial,
      this.sweep && { completed },
    );
  }

  keep(_: number, kept: Part): void {
    checkSize(SOLUTIONS, (this.values += valuesIn(kept)));
    for (const solution of solutionsOf(kept)) this.solutions.push(solution);
  }

  *finish(): Steps<OdeSolution[]> {
    yield;
    return this.solutions;
  }
}

export function proposeOde(
  given: Data,
  jobSize: number | undefined,
  every: number,
): Proposal<OdeSolution[]> {
  const { params, ...rest } = given;
  const sets = readSets(params);
  const { steps, tolerance, equations } = readOde({ ...rest, params: sets[0] });
  // With a tolerance, the size of a solution is known only when it is there.
  const each = tolerance === undefined ? sampleCount({ steps, every }) * (1 + equations.length) : 0;
  checkSize(SOLUTIONS, each * sets.length);
  const usual =
    each === 0
      ? 1
      : Math.min(
          sets.length / USUAL_JOBS,
          USUAL_WORK / (steps * equations.length),
          MAX_JOB_VALUES / 16 / each,
        );
  const cut = { jobSize: jobSize ?? Math.max(1, Math.floor(usual)), seed: 0 };
  checkJobSize(each * Math.min(cut.jobSize, sets.length), ODE_ADVICE);
  const whole = { kind: 'ode', problem: toData(rest) as Data, sets, every } as const;
  return {
    identity: whole,
    cut,
    keptValues: each * sets.length,
    advice: 'Give a larger "every".',
    start: (chosen) =>
      new OdeCampaign(
        whole,
        Array.isArray(params),
        chosen.jobSize,
        each * chosen.jobSize || MAX_JOB_VALUES / 16,
      ),
  };
}
