import type { ExplicitEquation } from '../../backends/explicit-ode-job';
import type { Kernels } from '../../backends/kernels';
import { OnlineSum } from '../../backends/online-sum';
import { cachedTable } from '../../core/cache';
import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import type { Recipe } from '../../operators/definition';
import type { HistoryScheme, LagFunction } from '../../operators/history/scheme';
import { stepFactor } from '../../operators/history/sum';
import { bdf, convolutionQuadrature } from '../../operators/schemes/convolution-quadrature';
import { rectangleWeights } from '../../operators/schemes/l1';
import { productTrapezoid } from '../../operators/schemes/trapezoid';
import { leftRectangles, onlinePlan } from '../weights';
import type { Memory, Mesh, Rule } from './memory';

/** The weights of g[n], g[n − 1], … g[1], and that of g[0]. */
interface Weights {
  readonly weight: LagFunction;
  readonly ofFirst?: LagFunction;
}

const IMPLICIT: Record<Exclude<Rule, 'left'>, (order: number) => Weights> = {
  right: (order) => ({ weight: rectangleWeights(order) }),
  line(order): Weights {
    const { weight, terminals } = productTrapezoid(order);
    return { weight, ofFirst: terminals?.[0].column };
  },
  // Of the starting weights, that for constants keeps the order, and leaves the first steps uncoupled.
  bdf2(order): Weights {
    const { weight, terminals = [] } = convolutionQuadrature(bdf(2), -order, 0);
    return { weight, ofFirst: (n) => weight(n) + terminals[0].column(n) };
  },
};

/** The weights from lag 1 on, which are those of the history. */
const HISTORIES = new Map(
  Object.entries(IMPLICIT).map(([rule, weightsOf]): [string, Recipe['build']] => [
    rule,
    (order): HistoryScheme => {
      const { weight } = weightsOf(order);
      return { weight: (lag) => weight(lag + 1), exponent: order - 1 };
    },
  ]),
);

/** What the memories of one rule and order share. */
class Quadrature {
  readonly latest: number;
  private readonly ofFirst: LagFunction | undefined;
  private n = 0;
  private first = 0;

  constructor(
    readonly rule: Rule,
    order: number,
    readonly scale: number,
  ) {
    const weights = rule === 'left' ? undefined : IMPLICIT[rule](order);
    this.latest = scale * (weights?.weight(0) ?? 0);
    this.ofFirst = weights?.ofFirst;
  }

  firstWeight(n: number): number {
    if (n !== this.n && this.ofFirst) this.first = this.ofFirst(n);
    this.n = n;
    return this.first;
  }
}

class EvenMemory implements Memory {
  known = 0;
  readonly weight: number;
  private first = 0;
  private history = 0;

  constructor(
    private readonly quadrature: Quadrature,
    private readonly sum: OnlineSum,
  ) {
    this.weight = quadrature.latest;
  }

  start(value: number): void {
    const { rule } = this.quadrature;
    this.sum.reset();
    this.first = rule === 'right' ? 0 : value;
    this.record(rule === 'left' ? value : 0);
  }

  prepare(n: number): void {
    const { quadrature } = this;
    this.known = quadrature.scale * (this.history + quadrature.firstWeight(n) * this.first);
  }

  record(value: number): void {
    this.history = this.sum.push(value);
  }
}

/** What the kernel for the explicit schemes needs of the rule 'line'. */
export function* correctorFor(order: number, steps: number): Steps<ExplicitEquation['corrector']> {
  const { weight, ofFirst = (): number => 0 } = IMPLICIT.line(order);
  const first = yield* cachedTable(
    `first weights ${order} ${steps}`,
    function* (): Steps<Float64Array> {
      const values = allocate(steps + 1);
      yield* inPieces(steps + 1, (begin, end) => {
        for (let n = begin; n < end; n++) values[n] = ofFirst(n);
      });
      return values;
    },
  );
  return {
    plan: onlinePlan(HISTORIES.get('line') as Recipe['build'], order, steps),
    latest: weight(0),
    first,
  };
}

export function evenMesh(span: number, steps: number, kernels: Kernels): Mesh {
  const quadratures = new Map<string, Quadrature>();
  return {
    steps,
    elapsed: (n) => span * (n / steps),
    width: () => span / steps,
    memory(rule, order): Memory {
      const quadrature =
        quadratures.get(`${rule} ${order}`) ??
        new Quadrature(rule, order, stepFactor(span / steps, order));
      quadratures.set(`${rule} ${order}`, quadrature);
      const plan = onlinePlan(HISTORIES.get(rule) ?? leftRectangles, order, steps);
      return new EvenMemory(quadrature, new OnlineSum(plan, kernels));
    },
  };
}
