import { packProgram } from '../bytecode/program';
import { type KernelDescription, restorer } from '../description';
import type { Work } from '../work';
import { hostOf } from './host';
import { type EnsembleJob, isSingle, packEnsemblePlan, PATH_BLOCK } from './job';
import { probeEnsemble } from './probe';
import { stepEnsemble } from './stepper';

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

/** The GPU takes no implicit steps, calls no functions, and has no single precision. */
type Kind = 'ensemble' | 'ensembleOnHost' | 'ensemble32';

export function ensembleWork(
  { plan, program, newton, host }: Pick<EnsembleJob, 'plan' | 'program' | 'newton' | 'host'>,
  paths: number,
  extra: number,
): Work<Kind> {
  const instructions = (program.code.length + 3 * (newton?.code.length ?? 0)) / 3;
  const work = pathWork(plan.steps * plan.x0.length, paths, plan.steps * instructions, extra);
  if (newton ?? host) return { ...work, kind: 'ensembleOnHost' };
  return isSingle(plan) ? { ...work, kind: 'ensemble32' } : work;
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
    job.newton && packProgram(job.newton),
    ...hostOf(job),
  ];
}

/** Gives whether every path stayed finite. What a failed path leaves in the results is arbitrary. */
export const ensemble: KernelDescription<EnsembleJob, boolean, Kind> = {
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
    ensemble32: { js: { call: 1e4, unit: 700 }, native: { call: 3e4, unit: 5, lanes: PATH_BLOCK } },
    ensembleOnHost: {
      js: { call: 1e4, unit: 700 },
      native: { call: 3e4, unit: 30, lanes: PATH_BLOCK },
    },
  },
  undo: ({ statistics }) =>
    statistics[0] > 0 ? restorer(statistics) : (): unknown => statistics.fill(0),
  js: { steps: stepEnsemble },
  native: { arguments: argumentsOf },
  gpu: {
    arguments: argumentsOf,
    probe: probeEnsemble,
    variant: ({ plan }) => (plan.antithetic ? 'antithetic' : '') + (plan.doubled ? 'doubled' : ''),
  },
};
