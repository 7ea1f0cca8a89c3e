import type { Evaluate } from '../model';

const ITERATIONS = 30;

/** The step of a difference, relative to the scale of each component. */
const DIFFERENCE = 1e-7;

/** The iteration has settled when its estimate moves by less than this share. */
const SETTLED = 1e-5;

/** How far from parallel, as a cosine, a vector and its image may be for an eigenvalue to count as real. */
const ALIGNED = 0.9;

/**
 * The eigenvalue of diag(gains)·J that is largest in size, by the power method on differences of f.
 * It is 0 if that eigenvalue is far from real, or f is not finite. `scales` are sizes for the components.
 */
export function dominantEigenvalue(
  rhs: Evaluate,
  t: number,
  y: Float64Array,
  gains: Float64Array,
  scales: Float64Array,
): number {
  const [f, moved, image] = [0, 1, 2].map(() => new Float64Array(y.length));
  const units = scales.map((scale, i) => DIFFERENCE * Math.max(scale, Math.abs(y[i])));
  // Signs that alternate are close to the stiffest mode of a diffusion. The rest breaks symmetries.
  const vector = y.map((_, i) => (i % 2 ? -1 : 1) * (1 + Math.sin(i * i) / 4));
  rhs(t, y, f);
  let [estimate, cosine] = [0, 0];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const length = Math.hypot(...vector);
    if (!(length > 0 && length < Infinity)) return 0;
    for (let i = 0; i < y.length; i++) moved[i] = y[i] + units[i] * (vector[i] /= length);
    rhs(t, moved, image);
    let quotient = 0;
    for (let i = 0; i < y.length; i++) {
      image[i] = (gains[i] * (image[i] - f[i])) / units[i];
      quotient += image[i] * vector[i];
    }
    const settled = Math.abs(quotient - estimate) <= SETTLED * Math.abs(quotient);
    [estimate, cosine] = [quotient, Math.abs(quotient) / Math.hypot(...image)];
    if (settled) break;
    vector.set(image);
  }
  return cosine >= ALIGNED ? estimate : 0;
}
