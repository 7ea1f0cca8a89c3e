import { unexpected } from '../../core/errors';
import type { Definition } from '../definition';
import { fourierScheme } from '../fourier/multiplier';
import type { CallOptions } from '../options';
import { centered, type FourierSymbol, quarterTurns } from '../schemes/centered';

function symbolOf(_: number, { theta = 0 }: CallOptions): FourierSymbol {
  const { even, odd } = quarterTurns(theta);
  return { even: -even, odd };
}

/** −|k|^α·exp(−i·sgn k·θπ/2) on e^(ikx): the generator of a stable law with skewness θ. */
export const rieszFeller: Definition = {
  maxOrder: 2,
  options: ['boundary', 'theta'],
  schemes: {
    centered: {
      convergenceOrder: () => 2,
      even: (problem, input) => centered(symbolOf(problem.alpha, problem.options), problem, input),
    },
    fourier: fourierScheme(symbolOf),
  },
  resolve(alpha, { theta = 0 }): undefined {
    const most = Math.min(alpha, 2 - alpha);
    if (Math.abs(theta) <= most + Number.EPSILON) return;
    throw unexpected(
      'INVALID_VALUE',
      'options.theta',
      `at most min(α, 2 − α) = ${most} in size`,
      theta,
    );
  },
};
