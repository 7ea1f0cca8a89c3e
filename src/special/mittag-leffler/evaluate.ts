import { failure } from '../../core/errors';
import type { Steps } from '../../core/steps';
import { perform } from '../../kernels/description';
import type { Kernels } from '../../kernels/kernels';
import { byAsymptotics } from '../../kernels/mittag-leffler/asymptotic';
import { ACCEPTABLE } from '../../kernels/mittag-leffler/evaluate';
import { Point } from '../../kernels/mittag-leffler/point';
import { type Complex, complex, type ComplexArrays } from '../../numerics/complex';
import { buildPanels } from './panels';
import type { Plan } from './plan';
import { preciseRoots } from './precise';

/**
 * From this t on, the expansion is tried again, with precise roots, before the precise series. The
 * border is loose: only a series that ends gets this far, and float64 roots serve well beyond it.
 */
const RETRY_EXPANSION_FROM = 1e6;

/** The limit along the real axis, where there is one. */
function atInfinity({ parameters: { alpha, gamma } }: Plan, z: Complex): Complex {
  if (z.im === 0 && gamma > 0) {
    if (z.re === Infinity) return complex(Infinity, 0);
    if (z.re === -Infinity && alpha < 2) return complex(0, 0);
  }
  return complex(NaN, NaN);
}

/** For a point that the kernels could not settle in float64. Undefined if it is out of reach. */
function* lastResort(plan: Plan, z: Complex): Steps<Complex | undefined> {
  if (!Number.isFinite(z.re) || !Number.isFinite(z.im)) return atInfinity(plan, z);
  const point = new Point(z, plan.alpha);
  if (point.t < RETRY_EXPANSION_FROM) return yield* plan.precise.at(z);
  const roots = preciseRoots(z, plan.alpha);
  const found = roots && byAsymptotics(plan, point, roots);
  if (!found || found.error > ACCEPTABLE) return yield* plan.precise.at(z);
  return complex(found.value.re, z.im === 0 ? 0 : found.value.im);
}

function outOfReach({ parameters }: Plan, name: string, { re, im }: Complex): Error {
  const { alpha, beta, gamma, derivative } = parameters;
  return failure(
    'OUT_OF_DOMAIN',
    `The Mittag-Leffler function with alpha ${alpha}, beta ${beta.hi}, gamma ${gamma} and ` +
      `derivative ${derivative} cannot be computed to full accuracy at ${name} = ` +
      `${re}${im === 0 ? '' : `${im < 0 ? '' : '+'}${im}i`}.`,
  );
}

function arraysLike(kernels: Kernels, z: ComplexArrays, length: number): ComplexArrays {
  return { re: kernels.allocate(length), im: z.im && kernels.allocate(length) };
}

const SCAN = 2 ** 14;
const FEW_POINTS = 32;

function openPoints(results: Float64Array, begin: number, end: number): number[] {
  const open: number[] = [];
  for (let i = begin; i < end; i++) if (Number.isNaN(results[i])) open.push(i);
  return open;
}

/** `refuse` gets the index of a point that is out of reach, which is otherwise left NaN. */
function* solve(
  plan: Plan,
  kernels: Kernels,
  z: ComplexArrays,
  panels: Float64Array | undefined,
  refuse?: (index: number) => never,
): Steps<ComplexArrays> {
  const { length } = z.re;
  const result = arraysLike(kernels, z, length);
  // Without a contour the wide series is the main method. Asking plans it, which few points need.
  const withWideSeries =
    kernels.name === 'js' || (length > FEW_POINTS && plan.contour() === undefined);
  if (yield* perform(kernels.mittagLeffler, { plan, withWideSeries, panels, z, result }))
    return result;

  for (let begin = 0; begin < length; begin += SCAN) {
    const open = openPoints(result.re, begin, Math.min(length, begin + SCAN));
    const gather = (from: Float64Array): Float64Array => Float64Array.from(open, (i) => from[i]);
    const rest = { re: gather(z.re), im: z.im && gather(z.im) };
    const found = arraysLike(kernels, z, open.length);
    found.re.fill(NaN);
    if (!withWideSeries && rest.re.some(Number.isFinite)) {
      yield* perform(kernels.mittagLeffler, {
        plan,
        withWideSeries: true,
        panels: undefined,
        z: rest,
        result: found,
      });
    }
    for (const [j, i] of open.entries()) {
      let value: Complex | undefined = complex(found.re[j], found.im?.[j] ?? 0);
      if (Number.isNaN(value.re))
        value = yield* lastResort(plan, complex(rest.re[j], rest.im?.[j] ?? 0));
      if (value === undefined) return refuse ? refuse(i) : result;
      result.re[i] = value.re;
      if (result.im) result.im[i] = value.im;
      yield;
    }
    yield;
  }
  return result;
}

/** `nameOf` names a point in the error for one that is out of reach. */
export function* evaluateArrays(
  plan: Plan,
  kernels: Kernels,
  z: ComplexArrays,
  nameOf: (index: number) => string,
): Steps<ComplexArrays> {
  function* atNodes(re: Float64Array): Steps<Float64Array> {
    return (yield* solve(plan, kernels, { re, im: undefined }, undefined)).re;
  }
  const panels = z.im ? undefined : yield* buildPanels(z.re, atNodes);
  return yield* solve(plan, kernels, z, panels, (i) => {
    throw outOfReach(plan, nameOf(i), complex(z.re[i], z.im?.[i] ?? 0));
  });
}
