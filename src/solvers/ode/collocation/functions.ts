import { failure } from '../../../core/errors';
import { MAX_FACTOR_ENTRIES } from '../../../core/limits';
import type { Steps } from '../../../core/steps';
import { COUPLED_UP_TO } from '../../../kernels/collocation/job';
import type { Pattern } from '../../../numerics/dissection';
import { analyse, bandPattern, type Sparsity } from '../../../numerics/sparsity';
import type { Formulas } from '../formulas';
import { givenJacobian, type Model, modelOf, ofProgram, type Unbound } from '../model';
import { tooManyEntries } from '../pattern';
import type { Problem } from '../problem';

/** A problem's functions as the kernel takes them. */
export interface Functions {
  /** By RHS, JACOBIAN and EVENTS. */
  readonly all: readonly (Unbound | undefined)[];
  readonly outputs: readonly number[];
  readonly sparsity: Sparsity;
  readonly patience: number;
}

/** A full matrix of this size takes half a gigabyte, and seconds to factorise. */
const MAX_FULL_SIZE = 2048;

const analysed = new WeakMap<Pattern, Sparsity>();
const smallFull: (Pattern | undefined)[] = [];

function* fullPattern(size: number): Steps<Pattern> {
  if (size > MAX_FULL_SIZE)
    throw failure(
      'TOO_LARGE',
      `Expected a jacobianPattern, such as { lower: 1, upper: 1 }, for a function of more than ${MAX_FULL_SIZE} equations.`,
    );
  return size > COUPLED_UP_TO
    ? yield* bandPattern(size, size, size)
    : (smallFull[size] ??= yield* bandPattern(size, size, size));
}

function joined(events: Model['events']): Unbound {
  return (params) => {
    const [bound, value] = [events.map((event) => event(params)), new Float64Array(1)];
    return (t, y, to) => {
      for (let i = 0; i < bound.length; i++) {
        bound[i](t, y, value);
        to[i] = value[0];
      }
    };
  };
}

export function* functionsOf(problem: Problem, formulas: Formulas): Steps<Functions> {
  const {
    sources,
    names,
    system: { size },
  } = problem;
  const inputs = { size, names };
  const model = modelOf(sources, formulas, inputs);
  const { derived } = formulas;
  let jacobian = givenJacobian(sources, formulas, inputs);
  if (formulas.rhs && !derived && !jacobian && !problem.pattern) throw tooManyEntries();
  const pattern = derived?.pattern ?? (yield* problem.pattern?.() ?? fullPattern(size));
  if (derived?.program && sources.jacobian === undefined)
    jacobian = ofProgram(derived.program, inputs);
  const sparsity = analysed.get(pattern) ?? (yield* analyse(pattern, MAX_FACTOR_ENTRIES));
  if (!sparsity) throw tooManyEntries();
  analysed.set(pattern, sparsity);
  const entries = pattern.columns.length;
  const events = sources.events.some((event) => typeof event === 'function')
    ? joined(model.events)
    : formulas.events && ofProgram(formulas.events, inputs);
  return {
    all: [model.rhs, jacobian, events],
    outputs: [size, jacobian ? entries : 0, sources.events.length],
    sparsity,
    // The cost of a factorisation over that of a step without one.
    patience:
      size > COUPLED_UP_TO ? Math.floor((16 * sparsity.work) / (1000 * size + 10 * entries)) : 0,
  };
}
