import { cached } from '../../core/cache';
import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import { SpectralPlan } from '../fft/spectrum';

/*
 * The plan of the Hartley transform H[k] = Σ f[n]·(cos + sin)(2πnk/N), the real form of the Fourier
 * transform X: H = Re X − Im X. It is its own inverse, times N.
 *
 * For any N, Bluestein's identity makes a transform of L values a convolution, with the chirp
 * c[n] = e^(−iπn²/L):  Z[k] = c[k]·Σ z[n]·c[n]·conj c[k − n]. For an odd N, z is f and X is Z. For
 * an even N, z[n] = f[2n] + i·f[2n + 1], and with Z′ = conj Z[L − k],
 * X[k] = (Z + Z′)/2 + (Z − Z′)·twiddle[k].
 *
 * Packed: N, the chirp, and for an even N the twiddles, as re, im pairs.
 */
export class HartleyPlan extends SpectralPlan {
  readonly packed: Float64Array;
  readonly paired: boolean;
  /** L, and the values of Z that are needed. */
  readonly inputs: number;
  readonly outputs: number;
  /** The size of the convolution. */
  readonly capacity: number;
  readonly chirpsAt = 1;
  readonly twiddlesAt: number;

  constructor(readonly length: number) {
    super();
    this.paired = length % 2 === 0;
    this.inputs = this.paired ? length / 2 : length;
    this.outputs = Math.ceil(length / 2);
    this.capacity = Math.max(64, 2 ** (32 - Math.clz32(this.inputs + this.outputs - 2)));
    this.twiddlesAt = this.chirpsAt + 2 * this.inputs;
    this.packed = allocate(this.twiddlesAt + (this.paired ? 2 * (this.inputs + 1) : 0));
    this.packed[0] = length;
  }

  get spectrumLength(): number {
    return 2 * this.capacity;
  }
}

export function* buildHartleyPlan(length: number): Steps<HartleyPlan> {
  const plan = new HartleyPlan(length);
  const { packed, inputs, chirpsAt, twiddlesAt } = plan;
  yield* inPieces(inputs, (begin, end) => {
    for (let n = begin; n < end; n++) {
      const square = (n * n + inputs) % (2 * inputs); // Exact, and it keeps the angle within ±π.
      const angle = (Math.PI * (square - inputs)) / inputs;
      packed[chirpsAt + 2 * n] = Math.cos(angle);
      packed[chirpsAt + 2 * n + 1] = -Math.sin(angle);
    }
  });
  yield* inPieces(plan.paired ? inputs + 1 : 0, (begin, end) => {
    for (let k = begin; k < end; k++) {
      packed[twiddlesAt + 2 * k] = -Math.sin((Math.PI * k) / inputs) / 2;
      packed[twiddlesAt + 2 * k + 1] = -Math.cos((Math.PI * k) / inputs) / 2;
    }
  });
  return plan;
}

export function cachedHartleyPlan(length: number): Steps<HartleyPlan> {
  return cached(`hartley ${length}`, () => buildHartleyPlan(length));
}
