import { allFinite } from '../../../core/arrays';
import { allocate } from '../../../core/memory';
import type { Steps } from '../../../core/steps';
import { stepFactor } from '../../../history/step-factor';
import type { Kernels } from '../../../kernels/kernels';
import type { Params } from '../../arguments';
import type { Progress } from '../../progress';
import type { Evaluate } from '../model';
import type { Ode } from './ode';
import { SCHEMES } from '../schemes/catalogue';
import { Defects } from './defects';
import { evenMesh } from './even-mesh';
import { Events } from './events';
import type { Form } from './forms';
import { gradedMesh } from './graded-mesh';
import type { Mesh } from './memory';
import { Newton } from './newton';
import type { Trace } from './trace';

export function meshFor({ span, grading }: Ode, steps: number, kernels: Kernels): Mesh {
  return grading === 1
    ? evenMesh(span.end - span.start, steps, kernels)
    : gradedMesh(span, steps, grading);
}

/** A problem on one mesh, for any number of runs in turn. */
export class Discretisation {
  readonly forms: readonly Form[];
  readonly predictors: readonly Form[];
  /** An explicit scheme's `stiffGain` for each equation. */
  readonly stiffGains: readonly number[];

  constructor(
    readonly ode: Ode,
    readonly mesh: Mesh,
  ) {
    const { equations } = ode;
    const { form, predictor, stability, stiffGain } = SCHEMES[ode.scheme];
    this.forms = equations.map((equation) => form(equation, mesh));
    this.predictors = predictor ? equations.map((equation) => predictor(equation, mesh)) : [];
    this.stiffGains =
      stiffGain && stability === 'explicit' ? equations.map(({ alpha }) => stiffGain(alpha)) : [];
  }
}

/** The gains only screen a run, so they are kept until the steps have changed by this share. */
const WIDTH_DRIFT = 0.02;

/** One run, from the start to the end, an event or a failure. */
class Run {
  /** The last time that has its solution. */
  n = 0;
  readonly newton: Newton | undefined;
  private event: Trace['event'];
  private failure: Trace['failure'];
  private evaluations = 0;
  private readonly times: Float64Array;
  private readonly values: Float64Array;
  private readonly y: Float64Array;
  private readonly f: Float64Array;
  private readonly rhs: Evaluate;
  private readonly events: Events | undefined;
  private readonly defects: Defects;
  private readonly gains: Float64Array;
  /** The width of a step that `gains` are for. */
  private gainsWidth = 0;

  constructor(
    private readonly problem: Discretisation,
    params: Params,
    last: number,
  ) {
    const {
      ode: { model, equations, span, scheme },
      forms,
      predictors,
    } = problem;
    const rhs = model.rhs(params);
    this.rhs = (t, y, to): void => {
      this.evaluations++;
      rhs(t, y, to);
    };
    this.y = Float64Array.from(equations, ({ initial }) => initial[0]);
    this.f = new Float64Array(equations.length);
    this.defects = new Defects(equations.length);
    this.gains = new Float64Array(equations.length);
    this.times = allocate(last + 1).fill(span.start, 0, 1);
    this.values = allocate((last + 1) * equations.length);
    this.values.set(this.y);
    this.newton =
      SCHEMES[scheme].stability !== 'explicit'
        ? new Newton(forms, this.rhs, model.jacobian?.(params))
        : undefined;
    this.events =
      model.events.length > 0
        ? new Events(
            model.events.map((event) => event(params)),
            span.start,
            this.y,
          )
        : undefined;

    if (!SCHEMES[scheme].skipsFirst) this.rhs(span.start, this.y, this.f);
    if (!allFinite(this.f)) this.failure = { cause: 'start', time: span.start };
    for (const all of [forms, predictors])
      all.forEach((form, i) => {
        form.start(this.f[i]);
      });
  }

  get stopped(): boolean {
    return this.event !== undefined || this.failure !== undefined;
  }

  advanceExplicit(last: number): void {
    while (this.n < last && !this.stopped) {
      const t = this.prepareStep();
      if (this.stepExplicitly(this.n + 1, t)) this.record(t);
      else this.failure = { cause: 'blowUp', time: t };
    }
  }

  *advanceImplicit(newton: Newton, last: number): Steps<void> {
    while (this.n < last && !this.stopped) {
      const t = this.prepareStep();
      if (yield* newton.solve(t, this.y, this.f)) this.record(t);
      else this.failure = { cause: 'newton', time: t };
    }
  }

  trace(): Trace {
    const { n, evaluations, times, values, event, failure } = this;
    const stats = { steps: n, evaluations, newtonIterations: this.newton?.iterations ?? 0 };
    return { times, values, stats, event, failure, peaks: this.defects.peaks };
  }

  /** Gives the time of the next row. */
  private prepareStep(): number {
    const {
      ode: { span },
      mesh,
      forms,
    } = this.problem;
    const n = this.n + 1;
    for (let i = 0; i < forms.length; i++) forms[i].prepare(n);
    return n === mesh.steps ? span.end : span.start + mesh.elapsed(n);
  }

  private record(t: number): void {
    const {
      problem: { forms, predictors },
      y,
      f,
      values,
      times,
    } = this;
    const { length } = y;
    const n = ++this.n;
    for (let i = 0; i < length; i++) forms[i].record(y[i], f[i]);
    for (let i = 0; i < predictors.length; i++) predictors[i].record(y[i], f[i]);
    times[n] = t;
    for (let i = 0; i < length; i++) values[n * length + i] = y[i];
    const event = this.events?.find(
      times[n - 1],
      values.subarray((n - 1) * length, n * length),
      t,
      y,
    );
    if (event) this.event = { ...event, y };
  }

  private stepExplicitly(n: number, t: number): boolean {
    const {
      problem: { forms, predictors },
      y,
      f,
    } = this;
    if (predictors.length > 0) {
      for (let i = 0; i < y.length; i++) {
        predictors[i].prepare(n);
        y[i] = predictors[i].known;
      }
      this.rhs(t, y, f);
    }
    this.defects.use(y, f);
    for (let i = 0; i < y.length; i++) y[i] = forms[i].known + forms[i].weight * f[i];
    if (allFinite(y)) this.rhs(t, y, f);
    if (!allFinite(y) || !allFinite(f)) return false;
    this.defects.record(n, y, f, this.gainsAt(n));
    return true;
  }

  private gainsAt(n: number): Float64Array {
    const { gains, problem } = this;
    const width = problem.mesh.width(n);
    if (Math.abs(width - this.gainsWidth) > WIDTH_DRIFT * width) {
      this.gainsWidth = width;
      for (let i = 0; i < gains.length; i++)
        gains[i] = problem.stiffGains[i] * stepFactor(width, problem.ode.equations[i].alpha);
    }
    return gains;
  }
}

/** Steps between pauses, for one equation. */
const STEPS_AT_ONCE = 256;

/** Runs up to the row `last`, an event or a failure. */
export function* march(
  problem: Discretisation,
  params: Params,
  onProgress?: Progress,
  last: number = problem.mesh.steps,
): Steps<Trace> {
  const run = new Run(problem, params, last);
  const { steps } = problem.mesh;
  const stride = Math.ceil(STEPS_AT_ONCE / problem.forms.length);
  while (run.n < last && !run.stopped) {
    const until = Math.min(last, run.n + stride);
    if (run.newton) yield* run.advanceImplicit(run.newton, until);
    else run.advanceExplicit(until);
    onProgress?.(run.n / steps);
    yield;
  }
  return run.trace();
}
