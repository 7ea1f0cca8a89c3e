import type { Steps } from '../../../core/steps';
import { MAX_REGISTERS } from '../../../kernels/bytecode/program';
import { type Formulas, formulasOf } from '../formulas';
import { type FixedMethod, MAX_GRADING } from '../method';
import { modelOf } from '../model';
import { hasSolution, type Outcome, type SetSolver } from '../outcome';
import { breakpointsOf, type Problem } from '../problem';
import { SCHEMES } from '../schemes/catalogue';
import { equationsOf } from '../system';
import type { Ode } from './ode';
import { refine } from './refine';
import { type Solver, solverFor } from './solver';

export function compileFixed(
  { sources, system: { size }, names }: Problem,
  { scheme }: FixedMethod,
): Steps<Formulas> {
  const derives = SCHEMES[scheme].stability !== 'explicit' && sources.jacobian === undefined;
  return formulasOf(sources, { size, names, registers: MAX_REGISTERS, derives });
}

/** Solves one set at a time. Sets with the same orders share their mesh and its weights. */
export function* fixedSolver(problem: Problem, method: FixedMethod): Steps<SetSolver> {
  const { system, span, names, backend } = problem;
  const { scheme, steps, tolerance } = method;
  const formulas = yield* compileFixed(problem, method);
  const model = modelOf(problem.sources, formulas, { size: system.size, names });
  const jumps = tolerance === undefined ? [] : formulas.switches.filter((each) => each.jumps);
  const ordersVary = system.kinds.some(({ alpha }) => typeof alpha === 'string');
  let onMesh: Solver | undefined;

  return {
    batch: 1,
    *solve([params], onProgress): Steps<Outcome[]> {
      const equations = equationsOf(system, params);
      const grading =
        method.grading ??
        Math.min(Math.max(1, ...equations.map(({ alpha }) => 1 / alpha)), MAX_GRADING);
      const times = yield* breakpointsOf(problem, jumps, params);
      const ode: Ode = {
        equations,
        model,
        span,
        steps,
        tolerance,
        grading,
        scheme,
        breakpoints: () => times,
        backend,
      };
      try {
        if (tolerance === undefined && (ordersVary || !onMesh))
          onMesh = yield* solverFor(ode, steps);
        const solution = yield* (
          onMesh?.(params, onProgress) ?? refine(ode, tolerance as number, params, onProgress)
        );
        solution.stats.scheme = scheme;
        return [solution];
      } catch (error) {
        if (!hasSolution(error)) throw error;
        error.solution.stats.scheme = scheme;
        return [error];
      }
    },
  };
}
