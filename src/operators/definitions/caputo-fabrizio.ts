import type { Definition } from '../definition';
import { withBoundedKernel } from '../schemes/bounded-kernel';

/** M/(1 − α)·∫ f′(s)·exp(−α(t − s)/(1 − α)) ds */
export const caputoFabrizio: Definition = withBoundedKernel((alpha, step) => {
  const rate = (alpha * step) / (1 - alpha);
  const first = rate === 0 ? 1 : -Math.expm1(-rate) / rate;
  return (lag) => first * Math.exp(-rate * lag);
});
