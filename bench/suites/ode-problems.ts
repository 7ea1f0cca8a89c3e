import { gammaFunction, mittagLeffler, type OdeProblem, type OdeSolution } from 'hpfracc';

/** A problem, and its first component at any time. */
export interface Known {
  readonly problem: OdeProblem;
  readonly exact: (t: number) => number;
}

export function decay(alpha: number, k: number, tSpan: [number, number]): Known {
  return {
    problem: { alpha, rhs: `-${k} * y`, y0: 1, tSpan },
    exact: (t) => mittagLeffler(-k * (t - tSpan[0]) ** alpha, alpha),
  };
}

/** The lowest mode of the heat equation, on this many points. */
export function heat(size: number): { problem: OdeProblem; last: Float64Array } {
  const [alpha, k, angle] = [0.7, (size + 1) ** 2 / 10, Math.PI / (size + 1)];
  const y0 = new Float64Array(size).map((_, i) => Math.sin(angle * (i + 1)));
  const at = (i: number): string => (i >= 1 && i <= size ? `y${i}` : '0');
  const rhs = Array.from(y0, (_, i) => `k * (${at(i)} - 2 * ${at(i + 1)} + ${at(i + 2)})`);
  const factor = mittagLeffler(-4 * k * Math.sin(angle / 2) ** 2, alpha);
  return {
    problem: { alpha, rhs, params: { k }, y0, tSpan: [0, 1], times: [1] },
    last: y0.map((value) => value * factor),
  };
}

const stepResponse = (u: number): number => (u > 0 ? 1 - mittagLeffler(-Math.sqrt(u), 0.5) : 0);

export const KNOWN: Record<string, Known> = {
  'decay, α 0.05': decay(0.05, 1, [0, 1]),
  'stiff decay to 10^12': decay(0.6, 1e4, [0, 1e12]),
  'decay from t = 10^9': decay(0.3, 1, [1e9, 1e9 + 10]),
  'oscillator, α 1.9': {
    problem: { alpha: 1.9, rhs: '-y', y0: 1, initialDerivatives: [0], tSpan: [0, 60] },
    exact: (t) => mittagLeffler(-(t ** 1.9), 1.9),
  },
  spiral: {
    problem: { alpha: 0.95, rhs: ['-5 * y2', '5 * y1'], y0: [1, 0], tSpan: [0, 10] },
    exact: (t) => mittagLeffler({ re: 0, im: 5 * t ** 0.95 }, 0.95).re,
  },
  'short pulse': {
    problem: { alpha: 0.5, rhs: '-y + (50.05 < t < 50.15)', y0: 0, tSpan: [0, 100] },
    exact: (t) => stepResponse(t - 50.05) - stepResponse(t - 50.15),
  },
  'stiff cubic': {
    problem: {
      alpha: 0.4,
      rhs: 'c * t^0.9 - 1e4 * (y^3 - (1 + t^1.3)^3)',
      params: { c: gammaFunction(2.3) / gammaFunction(1.9) },
      y0: 1,
      tSpan: [0, 5],
    },
    exact: (t) => 1 + t ** 1.3,
  },
  'a lower term': {
    problem: {
      alpha: 2,
      terms: [{ order: 1.5, coefficient: 1 }],
      rhs: 1,
      y0: 0,
      initialDerivatives: [0],
      tSpan: [0, 20],
    },
    exact: (t) => t * t * mittagLeffler(-Math.sqrt(t), 0.5, 3),
  },
};

/** The largest of the rows, in units of 1 + |y|. */
export function errorOf({ t, y }: OdeSolution, exact: Known['exact']): number {
  return t.reduce((most, time, row) => {
    const value = exact(time);
    return Math.max(most, Math.abs(y.data[row * y.shape[1]] - value) / (1 + Math.abs(value)));
  }, 0);
}

/** The Brusselator at t = 32, to the digits on which independent high-order methods agree. */
export const BRUSSELATOR_END = [0.8518468507387, 3.8440701983193];

export function brusselatorError(values: Float64Array): number {
  const last = values.subarray(-2);
  return Math.max(...BRUSSELATOR_END.map((value, i) => Math.abs(last[i] - value) / (1 + value)));
}
