import { type HistoryScheme, IDENTITY, type LagFunction } from '../../history/scheme';
import { grunwald } from '../../history/schemes/grunwald';
import { l1 } from '../../history/schemes/l1';
import { productTrapezoid } from '../../history/schemes/trapezoid';
import { stepFactor } from '../../history/step-factor';
import type { Definition, Scheme } from '../definition';

/** e^(−λt)·D(e^(λt)·f), for a scheme of D that sums f itself and has terms in f(a) alone. */
function temper(plain: (alpha: number) => HistoryScheme, sign: 1 | -1): Scheme['sum'] {
  const build = (alpha: number, rate: number): HistoryScheme => {
    const scheme = plain(alpha);
    const damp =
      (f: LagFunction): LagFunction =>
      (lag) =>
        f(lag) * Math.exp(-rate * lag);
    const terminals = scheme.terminals?.map(({ coefficient, column }) => ({
      coefficient,
      column: damp(column),
    }));
    return { ...scheme, weight: damp(scheme.weight), terminals, damped: true };
  };
  return (alpha, step, { lambda = 0 }) => ({
    build,
    parameters: [alpha, Math.min(lambda * step, 1e3)],
    scale: stepFactor(step, sign * alpha),
  });
}

/** The L1 scheme summed by parts, which is the trapezoid rule of order −α. */
function l1OfSamples(alpha: number): HistoryScheme {
  if (alpha === 0) return IDENTITY;
  const { weight } = l1(alpha);
  const terminals = [
    { coefficient: [1], column: (n: number): number => (n === 0 ? 0 : -weight(n - 1)) },
  ];
  return { ...productTrapezoid(-alpha), terminals };
}

const common = { options: ['side', 'lambda'], required: ['lambda'] } as const;

/** Of Riemann–Liouville type. */
export const tempered: Definition = {
  ...common,
  schemes: { grunwald: { convergenceOrder: () => 1, sum: temper(grunwald, -1) } },
};

export const temperedCaputo: Definition = {
  ...common,
  maxOrder: 1,
  schemes: { l1: { convergenceOrder: (alpha) => 2 - alpha, sum: temper(l1OfSamples, -1) } },
};

export const temperedIntegral: Definition = {
  ...common,
  schemes: { trapezoid: { convergenceOrder: () => 2, sum: temper(productTrapezoid, 1) } },
};
