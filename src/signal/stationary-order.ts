import type { Samples } from '../core/arrays';
import { failure } from '../core/errors';
import { MAX_ORDER } from '../core/limits';
import { forEachOption, readNumber } from '../core/options';
import { ADF_OPTIONS, type AdfOptions, type AdfResult, adfTest, readSeries } from './adf';
import { fractionalDifference, readWindow, type WindowOptions } from './difference';

export interface StationaryOrderOptions extends WindowOptions, AdfOptions {
  /** The orders to search: 0 to 1 by default. */
  lower?: number;
  upper?: number;
  /** How closely to find the order. The default is 0.01. */
  tolerance?: number;
  /** The level of the test. The default is 0.05. */
  pValue?: number;
}

export interface StationaryOrder {
  order: number;
  /** The test of the series differenced by that order. */
  test: AdfResult;
}

const OPTIONS = [
  'lower',
  'upper',
  'tolerance',
  'pValue',
  'window',
  'threshold',
  'backend',
  ...ADF_OPTIONS,
];

/** The p-value need not fall steadily with the order, so the range is scanned before it is bisected. */
const SCAN_STEPS = 10;

/**
 * The smallest d for which the ADF test rejects a unit root in `fractionalDifference(series, d)`.
 * The start of the difference would show the level of the series, not its memory. So with a window,
 * the values that lack a full one are left out; and without, the first value is subtracted.
 *
 * @example
 * findStationaryOrder(prices, { window: 100 }).order; // 0.35, say
 */
export function findStationaryOrder(
  series: Samples,
  options?: StationaryOrderOptions,
): StationaryOrder {
  forEachOption(options, OPTIONS);
  const { window, threshold, backend, regression, maxLag, autoLag } = options ?? {};
  const lower = readNumber('options.lower', options?.lower ?? 0, -MAX_ORDER, MAX_ORDER);
  const upper = readNumber('options.upper', options?.upper ?? 1, lower, MAX_ORDER);
  const tolerance = readNumber('options.tolerance', options?.tolerance ?? 0.01, 1e-9);
  const level = readNumber('options.pValue', options?.pValue ?? 0.05, 0, 1);
  const given = readSeries(series);
  const whole = window === undefined && threshold === undefined;
  const values = whole ? given.map((value) => value - given[0]) : given;

  const tryOrder = (order: number): StationaryOrder => {
    const skipped = whole ? 0 : readWindow(order, options)(values.length) - 1;
    if (skipped > values.length / 2) {
      throw failure(
        'TOO_SHORT',
        `Expected series to be twice as long as the window, which at d = ${order} is ${skipped + 1} or more, received ${values.length} values. Use a shorter window or a larger threshold.`,
      );
    }
    const differences = fractionalDifference(values, order, { window, threshold, backend });
    return { order, test: adfTest(differences.subarray(skipped), { regression, maxLag, autoLag }) };
  };

  let failed = lower;
  let found = tryOrder(lower);
  for (let step = 1; found.test.pValue > level; step++) {
    if (step > SCAN_STEPS) {
      throw failure(
        'OUT_OF_DOMAIN',
        `No order from ${lower} to ${upper} makes series stationary: at ${upper} the p-value is still ${found.test.pValue.toPrecision(3)}. Raise options.upper.`,
      );
    }
    failed = found.order;
    found = tryOrder(lower + ((upper - lower) * step) / SCAN_STEPS);
  }
  while (found.order - failed > tolerance) {
    const middle = tryOrder((failed + found.order) / 2);
    if (middle.test.pValue > level) failed = middle.order;
    else found = middle;
  }
  return found;
}
