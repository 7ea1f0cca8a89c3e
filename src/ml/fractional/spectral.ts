import { capacityFor, HistoryPlan } from '../../backends/history-plan';
import { selectKernels } from '../../backends/select';
import { type Complex, complex, multiply, polar } from '../../core/complex';
import { failure, readChoice } from '../../core/errors';
import { layoutOf } from '../../core/layout';
import { MAX_FOURIER_LENGTH } from '../../core/limits';
import { allocate } from '../../core/memory';
import { readNumber, readPositive, readRecord } from '../../core/options';
import { runToEnd } from '../../core/steps';
import { hartley } from '../../operators/fourier/hartley';
import { readAxis } from '../autograd/arguments';
import { addGradient, dot, gradientOf, type Node, record } from '../autograd/node';
import { nodeOf, Tensor, type TensorLike } from '../autograd/tensor';
import { type OrderLike, readOrderNode } from './order';
import { applyPlan, kept } from './weights';

const KERNELS = ['riesz', 'weyl', 'tempered'] as const;

export interface SpectralOptions {
  /** The symbol: |k|^α (the default), (ik)^α or (λ + ik)^α, with k in radians per unit. */
  kernel?: (typeof KERNELS)[number];
  /** λ of the tempered kernel. The default is 1. */
  lambda?: number;
  /** Of the grid, whose period is its length times this. The default is 1. */
  step?: number;
}

function readSpectralOptions(options: unknown): Required<SpectralOptions> {
  const given = readRecord('options', options, ['kernel', 'lambda', 'step']);
  const kernel = readChoice('options.kernel', given.kernel ?? 'riesz', KERNELS);
  if (given.lambda !== undefined && kernel !== 'tempered')
    throw failure(
      'NOT_SUPPORTED',
      `Expected lambda with the kernel "tempered" alone, received it with "${kernel}".`,
    );
  const lambda = kernel === 'tempered' ? readNumber('options.lambda', given.lambda ?? 1, 0) : 0;
  return { kernel, lambda, step: readPositive('options.step', given.step ?? 1) };
}

/** The symbol at k ≥ 0, or its derivative in α. */
function symbolAt(
  k: number,
  alpha: number,
  { kernel, lambda }: Required<SpectralOptions>,
  slope: boolean,
): Complex {
  if (k === 0 && lambda === 0) return complex(alpha === 0 && !slope ? 1 : 0, 0);
  const log = complex(
    Math.log(lambda === 0 ? k : Math.hypot(lambda, k)),
    kernel === 'riesz' ? 0 : Math.atan2(k, lambda),
  );
  const value = polar(Math.exp(alpha * log.re), alpha * log.im);
  return slope ? multiply(value, log) : value;
}

/**
 * The circular convolution that has this symbol, as a two-sided sum. That takes one pair of FFTs
 * at any length. The frequencies ±N/2 are one, and get the mean of their symbols, which is real.
 */
function circulant(
  length: number,
  alpha: number,
  options: Required<SpectralOptions>,
  slope: boolean,
): HistoryPlan {
  const symbol = allocate(length);
  for (let j = 0; 2 * j <= length; j++) {
    const { re, im } = symbolAt((2 * Math.PI * j) / (length * options.step), alpha, options, slope);
    const odd = j === 0 || 2 * j === length ? 0 : im;
    if (!Number.isFinite(re + im))
      throw failure(
        'OVERFLOW',
        `The symbol of order ${alpha} at the step ${options.step} is outside the range of float64. Rescale the grid.`,
      );
    symbol[j] = (re - odd) / length;
    if (j > 0) symbol[length - j] = (re + odd) / length;
  }
  const weights = runToEnd(hartley(selectKernels(undefined), { length, stride: 1 }, symbol));
  const plan = new HistoryPlan({
    algorithm: 'fft',
    capacity: capacityFor(length),
    taps: length,
    leads: length - 1,
    differences: 0,
    shift: 0,
    startSamples: 0,
    headLength: 0,
    terminalCount: 0,
    nodes: 0,
    single: false,
  });
  plan.packed.set(weights, plan.at.weights);
  plan.packed.set(weights.subarray(1).reverse(), plan.at.leadWeights);
  return plan;
}

function spectralOperation(
  x: Node,
  order: Node,
  axis: number,
  options: Required<SpectralOptions>,
): Node {
  const layout = layoutOf(x.shape, axis);
  const [{ length }, alpha] = [layout, order.data[0]];
  if (length > MAX_FOURIER_LENGTH)
    throw failure(
      'TOO_LARGE',
      `Expected at most ${MAX_FOURIER_LENGTH} samples along the axis, received ${length}.`,
    );
  const key = `circulant ${length} ${alpha} ${Object.values(options).join()}`;
  const plan = kept(key, order, () => circulant(length, alpha, options, false));
  return record(applyPlan(plan, layout, x.data), x.shape, [x, order], (g) => {
    if (x.tracked) addGradient(x, applyPlan(plan, layout, g, 1, options.kernel !== 'riesz'));
    if (order.tracked)
      gradientOf(order)[0] += dot(
        g,
        applyPlan(circulant(length, alpha, options, true), layout, x.data),
      );
  });
}

/**
 * The fractional derivative of a periodic series, with gradients in x and α: the Fourier transform
 * along an axis of any length, times a symbol.
 *
 * @example
 * SpectralFractionalDerivative.apply(x, alpha.value(), -1, 'fft', { kernel: 'weyl' });
 */
export const SpectralFractionalDerivative = Object.freeze({
  apply(
    x: TensorLike,
    alpha: OrderLike,
    axis: number = -1,
    method: 'fft' = 'fft',
    options: SpectralOptions = {},
  ): Tensor {
    readChoice('method', method, ['fft']);
    const [order, node] = [readOrderNode(alpha), nodeOf('x', x)];
    return new Tensor(
      spectralOperation(node, order, readAxis(axis, node.shape), readSpectralOptions(options)),
    );
  },
});
