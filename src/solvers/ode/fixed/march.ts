import { allFinite } from '../../../core/arrays';
import { allocate } from '../../../core/memory';
import type { Steps } from '../../../core/steps';
import type { Kernels } from '../../../kernels/kernels';
import type { Params } from '../../arguments';
import type { Progress } from '../../progress';
import type { Evaluate } from '../model';
import { odeError, solutionOf } from '../outcome';
import type { Ode } from './ode';
import { SCHEMES } from '../schemes/catalogue';
import type { OdeSolution } from '../types';
import { evenMesh } from './even-mesh';
import { Events } from './events';
import type { Form } from './forms';
import { gradedMesh } from './graded-mesh';
import type { Mesh } from './memory';
import { Newton } from './newton';

/** A problem on one mesh, for any number of runs in turn. */
export class Discretisation {
  readonly mesh: Mesh;
  readonly forms: readonly Form[];
  readonly predictors: readonly Form[];

  constructor(
    readonly ode: Ode,
    steps: number,
    kernels: Kernels,
  ) {
    const {
      span: { start, end },
      grading,
      equations,
    } = ode;
    const mesh =
      grading === 1
        ? evenMesh(end - start, steps, kernels)
        : gradedMesh(end - start, steps, grading);
    const { form, predictor } = SCHEMES[ode.scheme];
    this.mesh = mesh;
    this.forms = equations.map((equation) => form(equation, mesh));
    this.predictors = predictor ? equations.map((equation) => predictor(equation, mesh)) : [];
  }
}

/** One run, from the start to the end, an event or a failure. */
class Run {
  /** The last time that has its solution. */
  n = 0;
  event: OdeSolution['event'];
  private evaluations = 0;
  private readonly times: Float64Array;
  private readonly values: Float64Array;
  private readonly y: Float64Array;
  private readonly f: Float64Array;
  private readonly rhs: Evaluate;
  private readonly newton: Newton | undefined;
  private readonly events: Events | undefined;

  constructor(
    private readonly problem: Discretisation,
    params: Params,
  ) {
    const {
      ode: { model, equations, span, scheme },
      mesh,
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
    this.times = allocate(mesh.steps + 1).fill(span.start, 0, 1);
    this.values = allocate((mesh.steps + 1) * equations.length);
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
    if (!allFinite(this.f)) throw odeError('start', span.start, this.solution());
    for (const all of [forms, predictors])
      all.forEach((form, i) => {
        form.start(this.f[i]);
      });
  }

  advance(last: number): void {
    const {
      problem: {
        ode: { span },
        mesh,
        forms,
        predictors,
      },
      y,
      f,
      values,
      times,
    } = this;
    const { length } = y;
    while (this.n < last && !this.event) {
      const n = this.n + 1;
      const t = n === mesh.steps ? span.end : span.start + mesh.elapsed(n);
      this.solveStep(n, t);
      for (let i = 0; i < length; i++) forms[i].record(y[i], f[i]);
      for (let i = 0; i < predictors.length; i++) predictors[i].record(y[i], f[i]);
      if (this.events)
        this.event = this.events.find(
          times[n - 1],
          values.subarray((n - 1) * length, n * length),
          t,
          y,
        );
      times[n] = this.event?.t ?? t;
      for (let i = 0; i < length; i++) values[n * length + i] = y[i];
      this.n = n;
    }
  }

  solution(): OdeSolution {
    const { n, evaluations, event } = this;
    const stats = { steps: n, evaluations, newtonIterations: this.newton?.iterations ?? 0 };
    return { ...solutionOf(this.times, this.values, stats), ...(event && { event }) };
  }

  private solveStep(n: number, t: number): void {
    const {
      problem: { forms, predictors },
      y,
      f,
      newton,
    } = this;
    for (let i = 0; i < y.length; i++) forms[i].prepare(n);
    if (newton) {
      if (newton.solve(t, y, f)) return;
      throw odeError('newton', t, this.solution());
    }
    if (predictors.length > 0) {
      for (let i = 0; i < y.length; i++) {
        predictors[i].prepare(n);
        y[i] = predictors[i].known;
      }
      this.rhs(t, y, f);
    }
    for (let i = 0; i < y.length; i++) y[i] = forms[i].known + forms[i].weight * f[i];
    if (allFinite(y)) this.rhs(t, y, f);
    if (allFinite(y) && allFinite(f)) return;
    throw odeError('blowUp', t, this.solution());
  }
}

/** Steps between pauses, for one equation. */
const STEPS_AT_ONCE = 256;

export function* march(
  problem: Discretisation,
  params: Params,
  onProgress?: Progress,
): Steps<OdeSolution> {
  const run = new Run(problem, params);
  const { steps } = problem.mesh;
  const stride = Math.ceil(STEPS_AT_ONCE / problem.forms.length);
  while (run.n < steps && !run.event) {
    run.advance(Math.min(steps, run.n + stride));
    onProgress?.(run.n / steps);
    yield;
  }
  return run.solution();
}
