import { isArrayLike } from '../../core/arrays';
import { unexpected } from '../../core/errors';
import { checkSize, MAX_GRADIENT_MEMORY } from '../../core/limits';
import { allocate } from '../../core/memory';
import { readFraction, readNumber, readPositive, readRecord, readWhole } from '../../core/options';
import { type Order, readPositiveOrder } from '../../core/order';
import { grunwald } from '../../history/schemes/grunwald';
import type { Node } from '../autograd/node';
import { Tensor } from '../autograd/tensor';

export interface OptimizerOptions {
  /** The default is 0.001. It can be changed between steps. */
  learningRate?: number;
  /** Each step shrinks a parameter by this times the learning rate. The default is 0. */
  weightDecay?: number;
  /**
   * α of the flow D^α θ = −gradient, above 0 and up to 2: the gradient is replaced by its
   * Grünwald–Letnikov difference of order 1 − α over the last steps. The default of 1 has no memory.
   */
  fractionalOrder?: Order;
  /** How many gradients that takes. The default is 32. */
  memory?: number;
}

const NAMES = ['learningRate', 'weightDecay', 'fractionalOrder', 'memory'];

/** @internal What an optimizer keeps for one parameter. */
interface Slot {
  readonly node: Node;
  steps: number;
  readonly past: Float64Array[];
  readonly moments: Float64Array[];
}

function zeros(length: number): Float64Array {
  return allocate(length).fill(0);
}

/** The base of `SGD` and `Adam`. */
export abstract class Optimizer {
  learningRate: number;
  private readonly weightDecay: number;
  private readonly weights: readonly number[];
  /** @internal */
  readonly slots: readonly Slot[];

  /** @internal */
  protected constructor(
    parameters: readonly Tensor[],
    given: Record<string, unknown>,
    moments: number,
  ) {
    if (!isArrayLike(parameters) || parameters.length === 0)
      throw unexpected(
        'INVALID_TYPE',
        'parameters',
        'an array of at least one tensor, such as model.parameters()',
        parameters,
      );
    const nodes = Array.from(parameters, (parameter: unknown, i): Node => {
      if (parameter instanceof Tensor && parameter.node.isLeaf) return parameter.node;
      throw unexpected(
        'INVALID_TYPE',
        `parameters[${i}]`,
        'a tensor made with requiresGrad',
        parameter,
      );
    });
    this.learningRate = readPositive('learningRate', given.learningRate ?? 1e-3);
    this.weightDecay = readNumber('weightDecay', given.weightDecay ?? 0, 0);
    const alpha = readPositiveOrder('fractionalOrder', given.fractionalOrder ?? 1, 2);
    const memory = readWhole('memory', given.memory ?? 32, 1, MAX_GRADIENT_MEMORY);
    const { weight } = grunwald(1 - alpha);
    this.weights = Array.from({ length: alpha === 1 ? 1 : memory }, (_, lag) => weight(lag));
    checkSize(
      'the memory of the optimizer',
      nodes.reduce((count, { data }) => count + data.length * this.weights.length, 0),
    );
    this.slots = [...new Set(nodes)].map((node) => ({
      node,
      steps: 0,
      past: [],
      moments: Array.from({ length: moments }, () => zeros(node.data.length)),
    }));
  }

  zeroGrad(): void {
    for (const { node } of this.slots) node.gradient = undefined;
  }

  /** Changes each parameter that has a gradient. */
  step(): void {
    const rate = readNumber('learningRate', this.learningRate, 0);
    const kept = 1 - rate * this.weightDecay;
    for (const slot of this.slots) {
      const { data, gradient } = slot.node;
      if (gradient === undefined) continue;
      slot.steps++;
      if (kept !== 1) for (let i = 0; i < data.length; i++) data[i] *= kept;
      this.update(slot, this.weights.length > 1 ? this.remembered(slot, gradient) : gradient, rate);
      slot.node.markChanged();
    }
  }

  /** @internal */
  protected abstract update(slot: Slot, gradient: Float64Array, rate: number): void;

  private remembered({ past }: Slot, gradient: Float64Array): Float64Array {
    past.unshift(gradient.slice());
    past.length = Math.min(past.length, this.weights.length);
    const sum = zeros(gradient.length);
    past.forEach((old, lag) => {
      const weight = this.weights[lag];
      for (let i = 0; i < sum.length; i++) sum[i] += weight * old[i];
    });
    return sum;
  }
}

export interface SgdOptions extends OptimizerOptions {
  /** The default is 0. */
  momentum?: number;
}

/**
 * Gradient descent: v = momentum·v + gradient, and θ −= learningRate·v.
 *
 * @example
 * const optimizer = new SGD(model.parameters(), { learningRate: 0.01, fractionalOrder: 1.2 });
 */
export class SGD extends Optimizer {
  private readonly momentum: number;

  constructor(parameters: readonly Tensor[], options: SgdOptions = {}) {
    super(parameters, readRecord('options', options, [...NAMES, 'momentum']), 1);
    this.momentum = readFraction('momentum', options.momentum ?? 0);
  }

  /** @internal */
  protected update(
    { node: { data }, moments: [velocity] }: Slot,
    gradient: Float64Array,
    rate: number,
  ): void {
    const { momentum } = this;
    for (let i = 0; i < data.length; i++)
      data[i] -= rate * (velocity[i] = flushed(momentum * velocity[i] + gradient[i]));
  }
}

/** The moments of a parameter without gradient decay into subnormal numbers, which are a hundred times slower. */
function flushed(value: number): number {
  return Math.abs(value) < 1e-300 ? 0 : value;
}

export interface AdamOptions extends OptimizerOptions {
  /** The defaults are 0.9, 0.999 and 1e-8. */
  beta1?: number;
  beta2?: number;
  epsilon?: number;
}

/**
 * Adam, of Kingma and Ba. With `weightDecay` it is AdamW.
 *
 * @example
 * const optimizer = new Adam(model.parameters());
 * optimizer.zeroGrad();
 * mseLoss(model.forward(x), y).backward();
 * optimizer.step();
 */
export class Adam extends Optimizer {
  private readonly beta1: number;
  private readonly beta2: number;
  private readonly epsilon: number;

  constructor(parameters: readonly Tensor[], options: AdamOptions = {}) {
    super(parameters, readRecord('options', options, [...NAMES, 'beta1', 'beta2', 'epsilon']), 2);
    this.beta1 = readFraction('beta1', options.beta1 ?? 0.9);
    this.beta2 = readFraction('beta2', options.beta2 ?? 0.999);
    this.epsilon = readPositive('epsilon', options.epsilon ?? 1e-8);
  }

  /** @internal */
  protected update(
    { node: { data }, moments: [first, second], steps }: Slot,
    gradient: Float64Array,
    rate: number,
  ): void {
    const { beta1, beta2, epsilon } = this;
    const size = rate / (1 - beta1 ** steps);
    const unbias = 1 / Math.sqrt(1 - beta2 ** steps);
    for (let i = 0; i < data.length; i++) {
      const g = gradient[i];
      const m = (first[i] = flushed(beta1 * first[i] + (1 - beta1) * g));
      const v = (second[i] = flushed(beta2 * second[i] + (1 - beta2) * g * g));
      data[i] -= (size * m) / (Math.sqrt(v) * unbias + epsilon);
    }
  }
}
