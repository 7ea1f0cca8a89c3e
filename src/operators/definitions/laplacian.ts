import type { Definition, Procedure } from '../definition';
import { applySymbol, fourierScheme } from '../fourier/multiplier';
import { centered } from '../schemes/centered';

function ofModulus(sign: number): Definition {
  const symbol = { even: sign, odd: 0 };
  const padded =
    (differences: boolean): Procedure =>
    (problem, input) =>
      applySymbol(symbol, problem.alpha, differences, problem, input);
  return {
    options: ['boundary', 'axes'],
    schemes: {
      centered: {
        convergenceOrder: () => 2,
        even: (problem, input) =>
          problem.axes.length === 1
            ? centered(symbol, problem, input)
            : padded(true)(problem, input),
      },
      fourier: { ...fourierScheme(() => symbol), even: padded(false) },
    },
  };
}

/** (−Δ)^(α/2), with the symbol |k|^α. */
export const laplacian = ofModulus(1);

/** −|k|^α, which at α = 2 is the second derivative. */
export const riesz = ofModulus(-1);
