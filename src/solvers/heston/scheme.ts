import { failure } from '../../core/errors';
import { MAX_STEPS } from '../../core/limits';
import { onlinePlan } from '../../history/online/weights';
import type { Recipe } from '../../history/scheme';
import { rectangleWeights } from '../../history/schemes/l1';
import { stepFactor } from '../../history/step-factor';
import type { HestonPlan } from '../../kernels/heston/job';
import { reciprocalGamma } from '../../special/reciprocal-gamma';

type Model = Readonly<Record<'alpha' | 'v0' | 'theta' | 'lambda' | 'nu' | 'rho', number>>;

/** The kernel's integrals over the cells before the newest, which the step itself solves for. */
const earlierCells: Recipe['build'] = (alpha) => {
  const cell = rectangleWeights(alpha);
  return { weight: (lag) => cell(lag + 1), exponent: alpha - 1 };
};

/**
 * Under the price as a density, a step's Brownian motion gains the drift rho. The step still ends,
 * and so the price keeps its mean, only if (rho·nu − lambda)·k₀ ≤ 1.
 */
function checkMartingale({ alpha, lambda, nu, rho }: Model, tEnd: number, steps: number): void {
  const excess = Math.max(0, rho * nu - lambda);
  const least = Math.ceil(tEnd * (excess * reciprocalGamma(1 + alpha)) ** (1 / alpha));
  if (steps >= least) return;
  throw failure(
    'INVALID_VALUE',
    `With ${steps} steps the simulated price is not a martingale, since rho·nu − lambda is ${excess}. ` +
      (least <= MAX_STEPS ? `Take at least ${least} steps.` : 'Lower rho or nu.'),
  );
}

/**
 * With k_j the kernel's integral over the cell j steps back, the scheme is
 *
 *   ΔU_n = v0·h + Σ_{j≤n} k_{n−j}·(lambda·(theta·h − ΔU_j) + nu·ΔZ_j).
 *
 * theta goes through the same weights as U and is not integrated exactly. Their errors then cancel
 * where V is near theta, and a mean that starts there stays there.
 */
export function planSteps(
  model: Model,
  tEnd: number,
  steps: number,
): Omit<HestonPlan, 'seed' | 'every'> {
  checkMartingale(model, tEnd, steps);
  const { alpha, v0, theta, lambda, nu, rho } = model;
  const h = tEnd / steps;
  const [power, newest] = [stepFactor(h, alpha), reciprocalGamma(1 + alpha)];
  const divisor = 1 + lambda * power * newest;
  const [reversion, volatility] = [(lambda * power) / divisor, (nu * power) / divisor];
  const inflow = reversion * theta * h;
  return {
    weights: onlinePlan(earlierCells, alpha, steps),
    base: (v0 * h) / divisor + newest * inflow,
    spread: (newest * volatility) / 2,
    inflow,
    reversion,
    volatility,
    rho,
    steps,
  };
}
