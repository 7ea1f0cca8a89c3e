// A European call in the rough Heston model, by Monte Carlo: npm run example:rough-volatility

import { solveFractionalSde } from 'hpfracc';

const [SPOT, STRIKE, MATURITY] = [100, 100, 1];
const [PATHS, STEPS] = [200_000, 500];
const HURST = 0.1;
const RHO = -0.7;

// x1 is the logarithm of the price, an ordinary SDE. x2 is the variance, whose order is H + ½.
const started = performance.now();
const { final } = solveFractionalSde({
  alpha: [1, HURST + 0.5],
  drift: ['-max(x2, 0) / 2', 'kappa * (theta - max(x2, 0))'],
  diffusion: ['sqrt(max(x2, 0))', 'nu * sqrt(max(x2, 0))'],
  correlation: [
    [1, RHO],
    [RHO, 1],
  ],
  params: { kappa: 1, theta: 0.04, nu: 0.1 },
  x0: [Math.log(SPOT), 0.04],
  tSpan: [0, MATURITY],
  steps: STEPS,
  paths: PATHS,
  seed: 1,
});
const seconds = (performance.now() - started) / 1000;

function estimate(payoff: (price: number) => number): string {
  const values = Float64Array.from({ length: PATHS }, (_, path) =>
    payoff(Math.exp(final.data[2 * path])),
  );
  const mean = values.reduce((sum, value) => sum + value) / PATHS;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (PATHS - 1);
  return `${mean.toFixed(3)} ± ${Math.sqrt(variance / PATHS).toFixed(3)}`;
}

console.log(
  `Rough Heston, H = ${HURST}: ${PATHS} paths of ${STEPS} steps in ${seconds.toFixed(1)} s`,
);
console.log(
  `call at ${STRIKE}, with its standard error: ${estimate((price) => Math.max(price - STRIKE, 0))}`,
);
console.log(`mean price, which should be ${SPOT}:         ${estimate((price) => price)}`);
console.log('The standard error leaves out the bias of the time step.');
