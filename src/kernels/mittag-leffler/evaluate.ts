import type { Steps } from '../../core/steps';
import { type Complex, complex } from '../../numerics/complex';
import { byAsymptotics } from './asymptotic';
import { byContour } from './contour';
import type { MittagLefflerJob } from './job';
import {
  type MittagLefflerPlan,
  OCTAVE_WIDTHS,
  octaveOf,
  OCTAVES,
  PANEL_TERMS,
  PANELS_AT,
} from './plan';
import { type Estimate, FAILED, Point } from './point';
import { bySeries, byWideSeries } from './power-series';

/** The estimated errors at which to stop looking for a better method, and to accept the best. */
const GOOD = 2 ** -50;
const FAIR = 2 ** -45;
export const ACCEPTABLE = 2 ** -43;

/** Beyond this t the wide series cancels even in double-doubles, and the contour's poles overflow. */
const WIDE_SERIES_UP_TO = 80;
const CONTOUR_UP_TO = 500;

const POINTS_PER_STEP = 64;

function better(a: Estimate, b: Estimate): Estimate {
  return b.error < a.error ? b : a;
}

/** Tries the methods from the cheapest up. NaN if none is accurate enough. */
export function evaluate(plan: MittagLefflerPlan, z: Complex): Complex {
  if (!Number.isFinite(z.re) || !Number.isFinite(z.im)) return FAILED.value;
  if (z.re === 0 && z.im === 0) return complex(plan.series.at(0), 0);
  const point = new Point(z, plan.alpha);
  const { t } = point;
  let best = t <= plan.seriesUpTo ? bySeries(plan, point) : FAILED;
  if (best.error > GOOD && t >= plan.asymptoticFrom)
    best = better(best, byAsymptotics(plan, point));
  if (best.error > GOOD && t <= CONTOUR_UP_TO) {
    const contour = plan.contour();
    if (contour) best = better(best, byContour(plan, contour, point));
  }
  if (best.error > FAIR && t <= WIDE_SERIES_UP_TO) {
    best = better(best, byWideSeries(plan, point));
  }
  if (best.error > ACCEPTABLE) return FAILED.value;
  return z.im === 0 ? complex(best.value.re, 0) : best.value;
}

function byPanel(panels: Float64Array, x: number): number {
  const octave = octaveOf(x);
  const count = panels[2 * octave + 1];
  if (count === 0) return NaN;
  const position = (x / OCTAVE_WIDTHS[octave] - (octave % OCTAVES === 0 ? 0 : 1)) * count;
  const panel = Math.floor(position);
  const u = 2 * (position - panel) - 1;
  const at = (PANELS_AT + PANEL_TERMS * (panels[2 * octave] + panel)) | 0;
  let value = 0;
  for (let k = PANEL_TERMS - 1; k >= 0; k--) value = value * u + panels[at + k];
  return value;
}

function evaluateRange(
  { plan, panels, z, result }: MittagLefflerJob,
  begin: number,
  end: number,
): boolean {
  let resolved = true;
  for (let i = begin; i < end; i++) {
    if (panels && z.re[i] !== 0 && !Number.isNaN((result.re[i] = byPanel(panels, z.re[i]))))
      continue;
    const { re, im } = evaluate(plan, complex(z.re[i], z.im ? z.im[i] : 0));
    result.re[i] = re;
    if (result.im) result.im[i] = im;
    if (Number.isNaN(re)) resolved = false;
  }
  return resolved;
}

export function* mittagLefflerSteps(job: MittagLefflerJob): Steps<boolean> {
  let resolved = true;
  for (let begin = 0; begin < job.z.re.length; begin += POINTS_PER_STEP) {
    if (begin > 0) yield;
    if (!evaluateRange(job, begin, Math.min(job.z.re.length, begin + POINTS_PER_STEP)))
      resolved = false;
  }
  return resolved;
}
