import { adfTest, findStationaryOrder, fractionalDifference } from '../../src';
import cases from '../fixtures/adf.json';
import { failure } from '../support/errors';
import { expectClose, noise } from '../support/numbers';

test.each(cases)('the ADF test agrees with statsmodels on $name', ({ series, results }) => {
  for (const [options, statistic, pValue, usedLag, observations, critical] of results) {
    const found = adfTest(series, options);
    expect(found).toMatchObject({ usedLag, observations });
    expectClose(found.statistic, statistic, 1e-8);
    expectClose(found.pValue, pValue, 1e-7);
    for (const level in critical) expectClose(found.criticalValues[level], critical[level], 1e-14);
  }
});

test('the test does not depend on the scale', () => {
  for (const scale of [1e-200, 1e200])
    expectClose(
      adfTest(noise(99).map((u) => scale * u)).statistic,
      adfTest(noise(99)).statistic,
      1e-13,
    );
});

const summed = (times) => fractionalDifference(noise(3000), -times);

test.each([{}, { window: 50 }, { threshold: 1e-3 }])(
  'the order found with %j is the smallest that passes',
  (options) => {
    const series = summed(1).map((value) => value + 500);
    const {
      order,
      test: { pValue },
    } = findStationaryOrder(series, options);
    expect(order).toBeGreaterThan(0.05);
    expect(order).toBeLessThan(0.7);
    expect(pValue).toBeLessThanOrEqual(0.05);
    expect(() => findStationaryOrder(series, { ...options, upper: order - 0.01 })).toThrow(
      failure('OUT_OF_DOMAIN', 'No order'),
    );
  },
);

test('noise needs no difference, and noise summed twice more than one', () => {
  expect(findStationaryOrder(noise(500)).order).toBe(0);
  expect(() => findStationaryOrder(summed(2))).toThrow(
    failure('OUT_OF_DOMAIN', 'No order from 0 to 1'),
  );
  expect(findStationaryOrder(summed(2), { upper: 2 }).order).toBeGreaterThan(1);
});

test.each([
  [() => adfTest(Array(50).fill(3)), 'OUT_OF_DOMAIN', 'constant'],
  [() => adfTest(Array.from({ length: 50 }, (_, i) => i)), 'OUT_OF_DOMAIN', 'recurrence'],
  [() => adfTest([1, 2, 4]), 'TOO_SHORT', 'at least 4'],
  [() => adfTest([1, NaN]), 'NON_FINITE', 'series[1]'],
  [() => adfTest(noise(50), { maxLag: 24 }), 'INVALID_VALUE', '0 to 23'],
  [() => findStationaryOrder(noise(50), { window: 40 }), 'TOO_SHORT', 'window'],
  [() => findStationaryOrder(noise(50), { pvalue: 0.1 }), 'UNKNOWN_OPTION', 'pValue'],
])('bad input %#', (attempt, kind, message) => expect(attempt).toThrow(failure(kind, message)));
