import { DIRECT_TERMS_UP_TO, DirectSum, directWeights } from '../../../history/online/direct-sum';
import { onlinePlan } from '../../../history/online/weights';
import type { LagFunction } from '../../../history/scheme';
import { stepFactor } from '../../../history/step-factor';
import type { Kernels } from '../../../kernels/kernels';
import { OnlineSum } from '../../../kernels/resume-sum/online-sum';
import type { Memory, Mesh } from './memory';
import type { ProductRule } from './product-rules';

/** What the memories of one rule and order share. */
class Quadrature {
  readonly latest: number;
  private readonly ofFirst: LagFunction | undefined;
  private table: number[] | undefined;
  private n = 0;
  private first = 0;

  constructor(
    readonly rule: ProductRule,
    private readonly order: number,
    readonly scale: number,
  ) {
    const weights = rule.closed?.(order);
    this.latest = scale * (weights?.weight(0) ?? 0);
    this.ofFirst = weights?.ofFirst;
  }

  newSum(steps: number, kernels: Kernels): OnlineSum | DirectSum {
    const { rule, order } = this;
    if (steps > DIRECT_TERMS_UP_TO)
      return new OnlineSum(onlinePlan(rule.history, order, steps), kernels);
    return new DirectSum((this.table ??= directWeights(rule.history(order).weight, steps)));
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
    private readonly sum: OnlineSum | DirectSum,
  ) {
    this.weight = quadrature.latest;
  }

  start(value: number): void {
    const { rule } = this.quadrature;
    this.sum.reset();
    this.first = rule.shape === 'right' ? 0 : value;
    this.record(rule.closed ? 0 : value);
  }

  prepare(n: number): void {
    const { quadrature } = this;
    this.known = quadrature.scale * (this.history + quadrature.firstWeight(n) * this.first);
  }

  record(value: number): void {
    this.history = this.sum.push(value);
  }
}

export function evenMesh(span: number, steps: number, kernels: Kernels): Mesh {
  const quadratures = new Map<ProductRule, Map<number, Quadrature>>();
  return {
    steps,
    elapsed: (n) => span * (n / steps),
    width: () => span / steps,
    memory(rule, order): Memory {
      const byOrder = quadratures.get(rule) ?? new Map<number, Quadrature>();
      const quadrature =
        byOrder.get(order) ?? new Quadrature(rule, order, stepFactor(span / steps, order));
      quadratures.set(rule, byOrder.set(order, quadrature));
      return new EvenMemory(quadrature, quadrature.newSum(steps, kernels));
    },
  };
}
