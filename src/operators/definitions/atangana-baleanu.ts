import { mittagLeffler } from '../../special/mittag-leffler';
import type { Definition } from '../definition';
import { withBoundedKernel } from '../schemes/bounded-kernel';

/** Gauss–Legendre offsets and weights for the mean over a cell, each used on both sides of its middle. */
const FOUR_POINTS = [
  [0.16999052179242813, 0.32607257743127305],
  [0.4305681557970263, 0.17392742256872692],
];
const TWO_POINTS = [[0.28867513459481287, 0.5]];

/** M/(1 − α)·∫ f′(s)·E_α(−α(t − s)^α/(1 − α)) ds */
export const atanganaBaleanu: Definition = withBoundedKernel((alpha, step) => {
  if (alpha === 0) return () => 1;
  const rate = (alpha / (1 - alpha)) * step ** alpha;
  const e = (lag: number, beta: number): number =>
    mittagLeffler(-rate * lag ** alpha, alpha, beta, { backend: 'js' });
  // From the kernel's integral near 0, and by quadrature where that would cancel.
  const integrals = Array.from({ length: 33 }, (_, lag) => lag * e(lag, 2));
  return (lag) => {
    if (lag < 32) return integrals[lag + 1] - integrals[lag];
    return (lag < 4096 ? FOUR_POINTS : TWO_POINTS).reduce(
      (sum, [offset, weight]) =>
        sum + weight * (e(lag + 0.5 - offset, 1) + e(lag + 0.5 + offset, 1)),
      0,
    );
  };
});
