/** A plan that convolves by FFT, and keeps its transformed weights. */
export abstract class SpectralPlan {
  abstract readonly packed: Float64Array;
  /** In the layout of the kernels that last used the plan. */
  spectrum: { readonly layout: string; readonly values: Float64Array } | undefined = undefined;

  /** Doubles in the spectrum, in any layout: 0 if the plan needs none. */
  abstract get spectrumLength(): number;

  get bytes(): number {
    return this.packed.byteLength + 8 * this.spectrumLength;
  }

  spectrumFor(layout: string): Float64Array | undefined {
    return this.spectrum?.layout === layout ? this.spectrum.values : undefined;
  }
}
