export { type BackendInfo, BackendManager } from './backends/manager';
export type { MathMatrix, NdArray, NestedSamples, Samples } from './core/arrays';
export type { Grid } from './core/grid';
export { FractionalOrder, type Order } from './core/order';
export { BackendType, type InstructionSet } from './core/settings';
export type { DerivativeName, IntegralName } from './operators/catalogue';
export {
  optimizedCaputo,
  optimizedGrunwaldLetnikov,
  optimizedRiemannLiouville,
  riemannLiouvilleIntegral,
} from './operators/functions';
export type { Algorithm } from './operators/history/planner';
export type { Input, Output, RealFunction } from './operators/input';
export {
  CaputoIntegral,
  createFractionalDerivative,
  createFractionalIntegral,
  type FractionalOperator,
} from './operators/operator';
export type { AsyncOptions, OperatorOptions, Options } from './operators/options';
export type { Mapped, Values } from './core/values';
export {
  type ElementaryFunction,
  exactFractionalDerivative,
  exactFractionalIntegral,
} from './operators/exact';
export {
  digamma,
  factorialFractional,
  gammaFunction,
  logGamma,
  reciprocalGamma,
} from './special/gamma';
export {
  betaFunction,
  binomialCoefficient,
  generalizedBinomial,
  pochhammerSymbol,
} from './special/gamma-ratios';
export { hypergeometricPfq, hypergeometricSeries } from './special/hypergeometric';
export {
  type ComplexValues,
  type MappedComplex,
  mittagLeffler,
  mittagLefflerAsync,
  type MittagLefflerAsyncOptions,
  mittagLefflerFunction,
  type MittagLefflerOptions,
} from './special/mittag-leffler';
