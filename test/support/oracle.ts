import { caputo } from '../../src/operators/definitions/caputo';
import { grunwaldLetnikov } from '../../src/operators/definitions/grunwald-letnikov';
import { integral } from '../../src/operators/definitions/integral';
import { riemannLiouville } from '../../src/operators/definitions/riemann-liouville';
import * as hpfracc from '../../src';

export const OPERATORS = [
  {
    name: 'Grünwald–Letnikov',
    apply: hpfracc.optimizedGrunwaldLetnikov,
    definition: grunwaldLetnikov,
  },
  { name: 'Caputo', apply: hpfracc.optimizedCaputo, definition: caputo },
  {
    name: 'Riemann–Liouville',
    apply: hpfracc.optimizedRiemannLiouville,
    definition: riemannLiouville,
  },
  { name: 'integral', apply: hpfracc.riemannLiouvilleIntegral, definition: integral },
];

/** The weights of a definition's default scheme, for step 1. */
export function schemeOf(definition, alpha) {
  return Object.values(definition.schemes)[0].sum(alpha, 1, {}).build(alpha);
}

function differenceOnce(values) {
  return values.map((value, n) => (n === 0 ? NaN : value - values[n - 1]));
}

/**
 * A scheme summed term by term with compensation, sharing no code with the kernels. For step 1,
 * gives n ↦ the sum and the sum of its terms' sizes. weights.test.ts holds the weights to mpmath.
 */
export function directOracle(definition, alpha, f) {
  const {
    weight,
    differences = 0,
    shift = 0,
    head = [],
    terminals = [],
  } = schemeOf(definition, alpha);
  const forward = [];
  for (let rest = f.slice(0, 13); forward.length < rest.length; rest = differenceOnce(rest)) {
    forward.push(rest[forward.length]);
  }
  const applyRule = (rule) => rule.reduce((sum, factor, i) => sum + factor * forward[i], 0);

  let x = f.slice();
  for (let order = 0; order < differences; order++) x = differenceOnce(x);
  if (shift !== 0) x = differenceOnce(x).map((next, n) => x[n] + shift * next);
  head.forEach((rule, n) => (x[n] = applyRule(rule)));
  const w = f.map((_, lag) => weight(lag));

  return (n) => {
    let sum = 0;
    let lost = 0;
    let size = 0;
    const add = (term) => {
      const next = sum + term;
      lost += Math.abs(sum) >= Math.abs(term) ? sum - next + term : term - next + sum;
      sum = next;
      size += Math.abs(term);
    };
    for (let k = 0; k <= n; k++) add(w[k] * x[n - k]);
    for (const { coefficient, column } of terminals) add(applyRule(coefficient) * column(n));
    return { sum: sum + lost, size };
  };
}

/** The largest error at these indices, in units of the sum of the terms' sizes there. */
export function localError(result, expected, indices) {
  let worst = 0;
  indices.forEach((n, i) => {
    const error = Math.abs(result[n] - expected[i].sum);
    worst = Math.max(worst, error === 0 ? 0 : error / expected[i].size);
  });
  return worst;
}

/** exp(−r²) in this many dimensions, under the symbol |k|^α·(even + i·odd·sgn k). */
export function gaussianUnder(alpha, even, odd, r, dimensions = 1) {
  const { gammaFunction: gamma, hypergeometricPfq } = hpfracc;
  const kummer = (a, b) => (gamma(a) / gamma(b)) * hypergeometricPfq([a], [b], -r * r);
  const symmetric = kummer((dimensions + alpha) / 2, dimensions / 2);
  return 2 ** alpha * (even * symmetric - (odd && odd * r * kummer(1 + alpha / 2, 1.5)));
}
