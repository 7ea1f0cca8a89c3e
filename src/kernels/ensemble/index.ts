import { packProgram } from '../bytecode/program';
import { type KernelDescription, restorer } from '../description';
import { continueMultipoleSum } from '../history-sum/multipole';
import type { Work } from '../work';
import { type EnsembleJob, packEnsemblePlan, PATH_BLOCK } from './job';
import { probeEnsemble } from './probe';
import { interpreted, stepEnsemble } from './stepper';

/** `values` are those of one path, and `extra` are the values to move beyond one for each path. */
export function pathWork(
  values: number,
  paths: number,
  instructions: number = 0,
  extra: number = 0,
): Work<'ensemble'> {
  return {
    kind: 'ensemble',
    amount: values + Math.max(0, instructions - 8 * values) / 24,
    batch: paths,
    bytes: 8 * (2 * paths + 4 * values + extra),
    deviceBytes: 320 * values,
  };
}

export function ensembleWork(
  { plan, program }: Pick<EnsembleJob, 'plan' | 'program'>,
  paths: number,
  extra: number,
): Work<'ensemble'> {
  return pathWork(
    plan.steps * plan.x0.length,
    paths,
    (plan.steps * program.code.length) / 3,
    extra,
  );
}

function argumentsOf(job: EnsembleJob): unknown[] {
  const { plan, program, firstPath, increments, final, samples, failures, statistics } = job;
  return [
    packEnsemblePlan(plan),
    packProgram(program),
    firstPath,
    increments,
    final,
    samples,
    failures,
    statistics,
  ];
}

const JS_SUMS = { resumeSum: { run: continueMultipoleSum } };

/** Gives whether every path stayed finite. What a failed path leaves in the results is arbitrary. */
export const ensemble: KernelDescription<EnsembleJob, boolean, 'ensemble'> = {
  subject: 'SDEs',
  size: ({ plan, failures }) => plan.steps * failures.length,
  work: (job) =>
    ensembleWork(job, job.failures.length, job.samples.length + (job.increments?.length ?? 0)),
  costs: {
    ensemble: {
      js: { call: 1e4, unit: 700 },
      native: { call: 3e4, unit: 10, lanes: PATH_BLOCK },
      gpu: { call: 3e5, unit: 1, lanes: 8192 },
    },
  },
  undo: ({ statistics }) =>
    statistics[0] > 0 ? restorer(statistics) : (): unknown => statistics.fill(0),
  js: { steps: (job) => stepEnsemble(job, interpreted(job), JS_SUMS) },
  native: { arguments: argumentsOf },
  gpu: { arguments: argumentsOf, probe: probeEnsemble },
};
