import * as dd from '../../numerics/double-double';
import { gammaQuotient, isPole, signOfGamma } from '../gamma-quotient';
import * as Big from '../precise/big-float';
import { power, reciprocalGamma } from '../precise/functions';
import { bigSeries, floatSeries, refine, type Sum, trusted } from './series';

/** The multiples of a, b, c and 1 in a parameter, so that any arithmetic can form it exactly. */
type Form = readonly [number, number, number, number];

const A: Form = [1, 0, 0, 0];
const B: Form = [0, 1, 0, 0];
const C: Form = [0, 0, 1, 0];
const UNIT: Form = [0, 0, 0, 1];
const NONE: Form = [0, 0, 0, 0];

function minus(x: Form, y: Form): Form {
  return [x[0] - y[0], x[1] - y[1], x[2] - y[2], x[3] - y[3]];
}

/** Π Γ(above) / Π Γ(below) · (1 − z)^exponent · 2F1(series; w) */
interface Term {
  readonly above: readonly Form[];
  readonly below: readonly Form[];
  readonly exponent: Form;
  readonly series: readonly [Form, Form, Form];
}

/** 2F1(a, b; c; z) as a sum of terms in w = (p + q·z) / (r + s·z). */
interface Formula {
  readonly map: readonly [number, number, number, number];
  readonly terms: readonly Term[];
}

const [C_A, C_B] = [minus(C, A), minus(C, B)];
const EXCESS = minus(C_A, B);

function single(map: Formula['map'], exponent: Form, series: Term['series']): Formula {
  return { map, terms: [{ above: [], below: [], exponent, series }] };
}

const DIRECT = single([0, 1, 1, 0], NONE, [A, B, C]);
const EULER = single([0, 1, 1, 0], EXCESS, [C_A, C_B, C]);
const PFAFF = single([0, -1, 1, -1], minus(NONE, A), [A, C_B, C]);
const NEAR_ONE: Formula = {
  map: [1, -1, 1, 0],
  terms: [
    { above: [C, EXCESS], below: [C_A, C_B], exponent: NONE, series: [A, B, minus(UNIT, EXCESS)] },
    {
      above: [C, minus(NONE, EXCESS)],
      below: [A, B],
      exponent: EXCESS,
      series: [C_A, C_B, minus(UNIT, minus(NONE, EXCESS))],
    },
  ],
};
const FAR_LEFT: Formula = {
  map: [1, 0, 1, -1],
  terms: [
    [A, B],
    [B, A],
  ].map(([a, b]) => ({
    above: [C, minus(b, a)],
    below: [b, minus(C, a)],
    exponent: minus(NONE, a),
    series: [a, minus(C, b), minus(UNIT, minus(b, a))],
  })),
};

/** The gamma function in many digits takes time in proportion to its argument. */
const MAX_GAMMA_ARGUMENT = 1e4;
const MAX_GAMMA_BITS = 2048;

/** 2F1 for one set of finite parameters, whose series does not meet a pole. */
export class Gauss {
  private readonly parameters: readonly number[];
  private readonly bigGammas = new Map<string, Big.Big>();

  constructor(
    readonly a: number,
    readonly b: number,
    readonly c: number,
  ) {
    this.parameters = [a, b, c, 1];
  }

  /** For a finite z. NaN where the value is not real, and undefined where it is out of reach. */
  at(z: number): number | undefined {
    if (isPole(this.wide(A)) || isPole(this.wide(B))) return this.byFirstOf([DIRECT], z);
    if (z === 1) return this.atOne();
    if (isPole(this.wide(C_A)) || isPole(this.wide(C_B))) {
      return z < 1 || dd.isWhole(this.wide(EXCESS)) ? this.byFirstOf([EULER], z) : NaN;
    }
    if (z > 1) return NaN;
    if (z > 0.9) return this.byFirstOf(z < 0.9999 ? [NEAR_ONE, DIRECT] : [NEAR_ONE], z);
    if (z >= 0) return this.byFirstOf([DIRECT, EULER], z);
    if (z > -0.5) return this.byFirstOf([PFAFF, DIRECT], z);
    return this.byFirstOf(z > -4 ? [PFAFF] : z > -1e4 ? [FAR_LEFT, PFAFF] : [FAR_LEFT], z);
  }

  /** Gauss's sum, or the sign of the divergence. */
  private atOne(): number {
    const [a, b, c, excess] = [A, B, C, EXCESS].map((form) => this.wide(form));
    if (excess.hi > 0) return gammaQuotient([c, excess], [this.wide(C_A), this.wide(C_B)]);
    return signOfGamma(a) * signOfGamma(b) * signOfGamma(c) * Infinity;
  }

  private byFirstOf(formulas: readonly Formula[], z: number): number | undefined {
    let value: number | undefined;
    for (const formula of formulas) value ??= trusted(this.inFloat64(formula, z));
    for (const formula of formulas) value ??= refine((bits) => this.inBits(formula, z, bits));
    return value;
  }

  private wide(form: Form): dd.Wide {
    return form.reduce(
      (sum, multiple, i) => dd.plus(sum, multiple * this.parameters[i]),
      dd.wide(0),
    );
  }

  private inFloat64({ map: [p, q, r, s], terms }: Formula, z: number): Sum<number> | undefined {
    const base = dd.sum(1, -z);
    let [value, size] = [0, 0];
    for (const term of terms) {
      const wide = (forms: readonly Form[]): dd.Wide[] => forms.map((form) => this.wide(form));
      const [a, b, c, exponent] = wide([...term.series, term.exponent]);
      const quotient = gammaQuotient(wide(term.above), wide(term.below));
      const raised =
        exponent.hi === 0
          ? 1
          : base.hi ** exponent.hi *
            (1 + exponent.lo * Math.log(Math.abs(base.hi)) + (exponent.hi * base.lo) / base.hi);
      const factor = quotient * raised;
      if (![quotient, raised, factor].every((part) => Math.abs(part) > 1e-290)) return undefined;
      const sum = floatSeries([a, b], [c], (p + q * z) / (r + s * z));
      if (sum === undefined) return undefined;
      value += factor * sum.value;
      size += Math.abs(factor) * (sum.size + 2 * term.above.length * Math.abs(sum.value));
    }
    return { value, size };
  }

  private inBits(
    { map: [p, q, r, s], terms }: Formula,
    z: number,
    bits: number,
  ): Sum<Big.Big> | undefined {
    const parameters = this.parameters.map(Big.big);
    if (terms.length > 1) {
      if (bits > MAX_GAMMA_BITS || this.parameters.some((x) => Math.abs(x) > MAX_GAMMA_ARGUMENT))
        return undefined;
      // Where a − b or c − a − b is whole, the two terms have poles that cancel. Moving a by far
      // less than any rounding steps off them.
      parameters[0] = Big.exactSum(
        parameters[0],
        Big.shifted(Big.ONE, Math.min(0, ...parameters.map(({ exponent }) => exponent)) - 96),
      );
    }
    const exact = (form: Form): Big.Big =>
      form
        .map((multiple, i) => Big.exactProduct(Big.big(multiple), parameters[i]))
        .reduce(Big.exactSum);
    const linear = (constant: number, slope: number): Big.Big =>
      Big.exactSum(Big.big(constant), Big.big(slope * z));
    const w = s === 0 ? linear(p, q) : Big.divide(linear(p, q), linear(r, s), bits);
    const overGamma = (form: Form): Big.Big => {
      const key = `${String(form)} ${bits}`;
      const value = this.bigGammas.get(key) ?? reciprocalGamma(exact(form), bits);
      this.bigGammas.set(key, value);
      return value;
    };

    let [value, size] = [Big.ZERO, -Infinity];
    for (const term of terms) {
      const [a, b, c] = term.series.map(exact);
      let factor = power(z < 1 ? linear(1, -1) : linear(-1, 1), exact(term.exponent), bits);
      if (z > 1 && this.wide(term.exponent).hi % 2 !== 0) factor = Big.negate(factor);
      for (const form of term.below) factor = Big.multiply(factor, overGamma(form), bits);
      for (const form of term.above) {
        factor = Big.divide(factor, overGamma(form), bits);
      }
      const sum = bigSeries([a, b], [c], w, bits);
      if (sum === undefined) return undefined;
      value = Big.add(value, Big.exactProduct(factor, sum.value), bits);
      size = Math.max(size, Big.magnitude(factor) + sum.size);
    }
    return { value, size };
  }
}
