/** Taylor coefficients of 1/Γ(1 + x) at 0, enough for float64 on |x| ≤ ½. */
const TAYLOR = [
  1.0, 0.5772156649015329, -0.6558780715202539, -0.04200263503409524, 0.16653861138229148,
  -0.04219773455554433, -0.009621971527876973, 0.0072189432466631, -0.0011651675918590652,
  -0.00021524167411495098, 0.0001280502823881162, -2.013485478078824e-5, -1.2504934821426706e-6,
  1.133027231981696e-6, -2.056338416977607e-7, 6.116095104481416e-9, 5.002007644469223e-9,
  -1.18127457048702e-9, 1.0434267116911005e-10, 7.782263439905071e-12, -3.696805618642206e-12,
  5.100370287454476e-13,
];

/**
 * 1/Γ(x) for the small arguments that weights need, |x| ≤ 20. It keeps its relative accuracy next
 * to the zeros 0, −1, −2, …, as orders next to a whole number require. Every operator calls it, so
 * it does not come from stdlib, whose gamma takes 35 ms to load.
 */
export function reciprocalGamma(x: number): number {
  const whole = Math.round(x);
  const rest = x - whole;
  let value = 0;
  for (let k = TAYLOR.length - 1; k >= 0; k--) value = value * rest + TAYLOR[k];
  let product = 1;
  for (let k = 1; k < whole; k++) product *= rest + k;
  for (let k = whole; k <= 0; k++) value *= rest + k;
  return value / product;
}
