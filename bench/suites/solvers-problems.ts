import type { OdeProblem, SdeProblem } from 'hpfracc';

export const BRUSSELATOR = {
  alpha: 0.8,
  rhs: ['1 - 4 * y1 + y1^2 * y2', '3 * y1 - y1^2 * y2'],
  y0: [1.2, 2.8],
  tSpan: [0, 32],
  steps: 8192,
} as const satisfies OdeProblem;

let calls = 0;

/** For an order from ½ to 1: the next float64 after the one of the call before, so that nothing is cached for it. */
export function freshOrder(alpha: number): number {
  return alpha + calls++ * (Number.EPSILON / 2);
}

export function brusselator(_: number, y: Float64Array): number[] {
  const reaction = y[0] * y[0] * y[1];
  return [1 - 4 * y[0] + reaction, 3 * y[0] - reaction];
}

export const ENSEMBLE = {
  alpha: 0.75,
  drift: '-x',
  diffusion: '0.3 * x',
  x0: 1,
  tSpan: [0, 1],
  steps: 1024,
  paths: 4096,
  seed: 1,
} as const satisfies SdeProblem;
