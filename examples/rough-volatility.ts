// European calls in the rough Bergomi model, by Monte Carlo: npm run example:rough-volatility

import { solveFractionalSde } from 'hpfracc';

const [PATHS, STEPS] = [200_000, 312];
const [HURST, RHO] = [0.07, -0.9];
const STRIKES = [90, 100, 110];

// x1 is the logarithm of the price, an ordinary SDE. x2 is the rough process, whose order is H + ½ and
// whose variance is t^(2H).
const started = performance.now();
const { observables = {} } = solveFractionalSde({
  alpha: [1, HURST + 0.5],
  drift: ['-v / 2', 0],
  diffusion: ['sqrt(v)', 'gamma(H + 0.5) * sqrt(2 H)'],
  define: { v: 'xi * exp(eta * x2 - eta^2 / 2 * t^(2 H))' },
  params: { H: HURST, xi: 0.235 ** 2, eta: 1.9 },
  correlation: [
    [1, RHO],
    [RHO, 1],
  ],
  x0: [Math.log(100), 0],
  tSpan: [0, 0.25],
  steps: STEPS,
  paths: PATHS,
  scheme: 'hybrid',
  antithetic: true,
  estimateBias: true,
  keepFinal: false,
  observables: {
    ...Object.fromEntries(
      STRIKES.map((strike) => [`call at ${strike}`, `max(exp(x1) - ${strike}, 0)`]),
    ),
    'mean price, which should be 100': 'exp(x1)',
  },
  seed: 1,
});
const seconds = (performance.now() - started) / 1000;

console.log(
  `Rough Bergomi, H = ${HURST}: ${PATHS} paths of ${STEPS} steps in ${seconds.toFixed(1)} s`,
);
for (const [name, { mean, standardError, bias = NaN, biasStandardError = NaN }] of Object.entries(
  observables,
)) {
  console.log(
    `${name}: ${mean.toFixed(3)} ± ${standardError.toFixed(3)}, with a bias of ${bias.toFixed(3)} ± ${biasStandardError.toFixed(3)}`,
  );
}
