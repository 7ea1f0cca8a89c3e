import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import { hartleyTransform } from '../../kernels/hartley/transform';
import { capacityFor, HistoryPlan } from '../../kernels/history-sum/plan';
import type { Kernels } from '../../kernels/kernels';
import type { Complex } from '../../numerics/complex';

/**
 * The circular convolution whose symbol at j = 0 … N/2 cycles is `symbolAt(j)`, as a two-sided sum.
 * That takes one pair of FFTs. The frequencies ±N/2 are one, and get the mean of their symbols.
 */
export function* circulant(
  kernels: Kernels,
  length: number,
  symbolAt: (j: number) => Complex,
): Steps<HistoryPlan> {
  const symbol = allocate(length);
  yield* inPieces((length >> 1) + 1, (begin, end) => {
    for (let j = begin; j < end; j++) {
      const { re, im } = symbolAt(j);
      const odd = j === 0 || 2 * j === length ? 0 : im;
      symbol[j] = (re - odd) / length;
      if (j > 0) symbol[length - j] = (re + odd) / length;
    }
  });
  const weights = yield* hartleyTransform(kernels, { length, stride: 1 }, symbol);
  const plan = new HistoryPlan({
    algorithm: 'fft',
    capacity: capacityFor(length),
    taps: length,
    leads: length - 1,
    periodic: true,
    differences: 0,
    shift: 0,
    startSamples: 0,
    headLength: 0,
    terminalCount: 0,
    nodes: 0,
    single: false,
  });
  const { packed, at } = plan;
  yield* inPieces(length, (begin, end) => {
    for (let lag = begin; lag < end; lag++) {
      packed[at.weights + lag] = weights[lag];
      if (lag > 0) packed[at.leadWeights + length - 1 - lag] = weights[lag];
    }
  });
  return plan;
}
