type RealFunction = (x: number) => number;

/** Each takes tens of milliseconds to load, so that waits for its first use. */
function fromStdlib(load: () => unknown): RealFunction {
  let loaded: RealFunction | undefined;
  return (x) => {
    loaded ??= load() as RealFunction;
    return loaded(x);
  };
}

export const stdlibGamma = fromStdlib(() => require('@stdlib/math-base-special-gamma'));
export const stdlibLogGamma = fromStdlib(() => require('@stdlib/math-base-special-gammaln'));
export const stdlibDigamma = fromStdlib(() => require('@stdlib/math-base-special-digamma'));
