// Families of random problems with closed forms, which share no code with the solver.

import { gamma } from 'mathjs/number';

import { mittagLeffler as E } from '../../src';
import { noise } from '../support/numbers';

export function randomSource(seed) {
  const values = noise(4096, seed);
  let at = 0;
  const uniform = (low, high) => low + ((high - low) * (1 + values[at++ % 4096])) / 2;
  const spread = (low, high) => Math.exp(uniform(Math.log(low), Math.log(high)));
  const oneOf = (...choices) => choices[Math.floor(uniform(0, choices.length))];
  return {
    uniform,
    spread,
    oneOf,
    order: () => oneOf(uniform(0.05, 1), uniform(0.05, 0.15), uniform(0.9, 1), 0.5, 1),
    start: () => oneOf(0, uniform(-5, 5), spread(1, 1e9)),
  };
}

const zeros = (alpha) => new Array(Math.ceil(alpha) - 1).fill(0);

/** The solution of D^α y = −k·y + u^power / power!, from 0 at u = 0. */
const response = (alpha, k, power) => (u) =>
  u > 0 ? u ** (alpha + power) * E(-k * u ** alpha, alpha, alpha + power + 1) : 0;

export function heat(size, k, mode = 1) {
  const y0 = new Float64Array(size).map((_, i) =>
    Math.sin((mode * Math.PI * (i + 1)) / (size + 1)),
  );
  const at = (i) => (i >= 1 && i <= size ? `y${i}` : '0');
  return {
    y0,
    rate: 4 * k * Math.sin((mode * Math.PI) / 2 / (size + 1)) ** 2,
    formulas: Array.from(y0, (_, i) => `${k} * (${at(i)} - 2 * ${at(i + 1)} + ${at(i + 2)})`),
    callback: (_, y) =>
      y.map((value, i) => k * ((i && y[i - 1]) - 2 * value + (i + 1 < size && y[i + 1]))),
  };
}

/** Each gives a problem and its solution at any time. */
export const FAMILIES = {
  'stiff decay, on any span'({ spread, order, start }) {
    const [alpha, k, y0, from] = [order(), spread(1e-3, 1e6), spread(1e-6, 10), start()];
    return [
      { alpha, rhs: '-k * y', params: { k }, y0, tSpan: [from, from + spread(1e-3, 1e12)] },
      (t) => [y0 * E(-k * (t - from) ** alpha, alpha)],
    ];
  },
  growth({ spread, uniform }) {
    const [alpha, end] = [uniform(0.3, 1), spread(1e-3, 1e3)];
    const k = (uniform(0.1, 10) / end) ** alpha;
    return [
      { alpha, rhs: (_, y) => k * y[0], y0: 1, tSpan: [0, end] },
      (t) => [E(k * t ** alpha, alpha)],
    ];
  },
  'an oscillator of an order above 1'({ spread, uniform, start }) {
    const [alpha, k, slope, from] = [uniform(1, 2), spread(1, 100), uniform(-1, 1), start()];
    const at = (u) => [E(-k * u ** alpha, alpha) + slope * u * E(-k * u ** alpha, alpha, 2)];
    const tSpan = [from, from + spread(1, 50) / k ** (1 / alpha)];
    return [
      { alpha, rhs: `-${k} * y`, y0: 1, initialDerivatives: [slope], tSpan },
      (t) => at(t - from),
    ];
  },
  'an order above 2'({ spread, uniform }) {
    const alpha = uniform(2, 6);
    return [
      { alpha, rhs: '-y', y0: 1, initialDerivatives: zeros(alpha), tSpan: [0, spread(0.1, 5)] },
      (t) => [E(-(t ** alpha), alpha)],
    ];
  },
  'a spiral'({ spread, uniform }) {
    const [alpha, w, c] = [uniform(0.3, 1), spread(0.1, 100), spread(0.01, 10)];
    const tSpan = [0, spread(0.1, 60) / w ** (1 / alpha)];
    return [
      { alpha, rhs: ['-c y1 - w y2', 'w y1 - c y2'], params: { c, w }, y0: [1, 0], tSpan },
      (t) => Object.values(E({ re: -c * t ** alpha, im: w * t ** alpha }, alpha)),
    ];
  },
  'a short pulse'({ spread, uniform, order }) {
    const [alpha, end, k] = [order(), spread(1, 1e4), spread(0.3, 100)];
    const on = uniform(0, end);
    const [off, step] = [on + end * spread(1e-6, 0.1), response(alpha, k, 0)];
    return [
      { alpha, rhs: '-k * y + (on < t < off)', params: { k, on, off }, y0: 0, tSpan: [0, end] },
      (t) => [step(t - on) - step(t - off)],
    ];
  },
  'a kink that a function hides'({ spread, uniform, order }) {
    const [alpha, k, at] = [order(), spread(0.01, 100), uniform(0, 3)];
    return [
      { alpha, rhs: (t, y) => Math.max(0, t - at) - k * y[0], y0: 0, tSpan: [0, 3] },
      (t) => [response(alpha, k, 1)(t - at)],
    ];
  },
  'a stiff cubic'({ spread, uniform, order }) {
    const a = order();
    const params = { a, b: uniform(a, 3), k: spread(0.1, 1e5) };
    const rhs = 'gamma(b + 1) / gamma(b + 1 - a) * t^(b - a) - k * (y^3 - (1 + t^b)^3)';
    return [
      { alpha: 'a', rhs, params, y0: 1, tSpan: [0, spread(0.1, 10)] },
      (t) => [1 + t ** params.b],
    ];
  },
  'a right-hand side that is infinite at the start'({ uniform }) {
    const alpha = uniform(0.3, 1);
    const b = uniform(0.15, alpha);
    const rhs = `${gamma(b + 1) / gamma(b + 1 - alpha)} * t^(${b - alpha}) - y + t^${b}`;
    return [{ alpha, rhs, y0: 0, tSpan: [0, 2] }, (t) => [t ** b]];
  },
  'mixed orders'({ spread, uniform, oneOf }) {
    const [size, k] = [oneOf(2, 5, 9), spread(0.1, 1e4)];
    const alpha = Array.from({ length: size }, () => uniform(0.1, oneOf(1, 1.9)));
    const rhs = alpha.map(
      (a, i) =>
        `2 * t^${2 - a} / gamma(${3 - a}) - ${k} * (y${i + 1} - u) + sin(y${((i + 1) % size) + 1}) - sin(u)`,
    );
    const initialDerivatives = zeros(Math.max(...alpha));
    return [
      {
        alpha,
        rhs,
        define: { u: '1 + t^2' },
        y0: alpha.map(() => 1),
        initialDerivatives,
        tSpan: [0, spread(0.1, 3)],
      },
      (t) => alpha.map(() => 1 + t * t),
    ];
  },
  'a lower term'({ spread, uniform }) {
    const alpha = uniform(0.3, 2.5);
    const [order, coefficient] = [uniform(0, alpha - 0.1), spread(0.1, 3)];
    const gap = alpha - order;
    return [
      {
        alpha,
        terms: [{ order, coefficient }],
        rhs: 1,
        y0: 2,
        initialDerivatives: zeros(alpha),
        tSpan: [0, spread(0.1, 5)],
      },
      (t) => [2 + t ** alpha * E(-coefficient * t ** gap, gap, alpha + 1)],
    ];
  },
  'heat and waves on a line'({ spread, uniform, oneOf, order }) {
    const alpha = oneOf(order(), uniform(1, 1.6));
    const { y0, rate, formulas, callback } = heat(oneOf(7, 20), spread(1, 1e3), oneOf(1, 2, 3));
    return [
      {
        alpha,
        rhs: oneOf(formulas, callback),
        y0,
        initialDerivatives: zeros(alpha),
        tSpan: [0, spread(0.01, 10)],
      },
      (t) => y0.map((value) => value * E(-rate * t ** alpha, alpha)),
    ];
  },
};

/** The largest error of the rows, in units of 1 + |y|. */
export function errorOf({ t, y }, exact) {
  let most = 0;
  t.forEach((time, row) => {
    exact(time).forEach((value, i) => {
      most = Math.max(most, Math.abs(y.data[row * y.shape[1] + i] - value) / (1 + Math.abs(value)));
    });
  });
  return most;
}
