import { readFlag, readObject, readWhole } from '../core/options';
import type { Params } from '../solvers/arguments';
import type { OdeProblem, OdeSolution, OdeSweep } from '../solvers/ode/types';
import type { SdeProblem, SdeSolution } from '../solvers/sde/types';
import { readClusterOptions } from './connection';
import { proposeOde } from './ode';
import { type Data, refuseCallbacks } from './protocol';
import { CLUSTER_NAMES, type ClusterOptions, readJobSize, runOnCluster } from './run';
import { proposeSde } from './sde';

/** The same problem for many sets of parameters, all with the same random numbers. */
export interface SdeSweep extends Omit<SdeProblem, 'params'> {
  params: readonly Params[];
}

export interface SdeClusterOptions extends ClusterOptions {
  /** With `false`, `final` has no rows, and no memory grows with the paths, of which there can then be 2^40. */
  keepFinal?: boolean;
}

export interface OdeClusterOptions extends ClusterOptions {
  /** A solution has every so many steps, and the last. The default is 1. */
  every?: number;
}

function readProblem(problem: unknown): Data {
  const given = { ...readObject('problem', problem) };
  refuseCallbacks(given);
  return given;
}

/**
 * What `solveFractionalSde` gives for a problem of expressions, from the workers of a cluster. An array of `params` gives an array of solutions.
 *
 * @example
 * await solveFractionalSdeOnCluster(problem, { redis: 'redis://127.0.0.1:6379' });
 */
export function solveFractionalSdeOnCluster(
  problem: SdeProblem,
  options: SdeClusterOptions,
): Promise<SdeSolution>;
export function solveFractionalSdeOnCluster(
  problem: SdeSweep,
  options: SdeClusterOptions,
): Promise<SdeSolution[]>;
export async function solveFractionalSdeOnCluster(
  problem: SdeProblem | SdeSweep,
  options: SdeClusterOptions,
): Promise<SdeSolution | SdeSolution[]> {
  const given = readProblem(problem);
  const keepFinal = readFlag(
    'options.keepFinal',
    readClusterOptions(options, [...CLUSTER_NAMES, 'keepFinal']).keepFinal,
    given.keepFinal !== false,
  );
  const solutions = await runOnCluster(proposeSde(given, readJobSize(options), keepFinal), options);
  return Array.isArray(given.params) ? solutions : solutions[0];
}

/**
 * What `solveFractionalOde` gives for a sweep of expressions, from the workers of a cluster.
 *
 * @example
 * await solveFractionalOdeOnCluster({ ...problem, params: [{ k: 1 }, { k: 2 }] }, { redis });
 */
export function solveFractionalOdeOnCluster(
  problem: OdeProblem,
  options: OdeClusterOptions,
): Promise<OdeSolution>;
export function solveFractionalOdeOnCluster(
  problem: OdeSweep,
  options: OdeClusterOptions,
): Promise<OdeSolution[]>;
export async function solveFractionalOdeOnCluster(
  problem: OdeProblem | OdeSweep,
  options: OdeClusterOptions,
): Promise<OdeSolution | OdeSolution[]> {
  const given = readProblem(problem);
  const every = readWhole(
    'options.every',
    readClusterOptions(options, [...CLUSTER_NAMES, 'every']).every ?? 1,
    1,
    Number.MAX_SAFE_INTEGER,
  );
  const solutions = await runOnCluster(proposeOde(given, readJobSize(options), every), options);
  return Array.isArray(given.params) ? solutions : solutions[0];
}
