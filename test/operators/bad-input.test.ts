import { complex, matrix, sparse } from 'mathjs';

import { createFractionalDerivative, createFractionalIntegral, FractionalOrder } from '../../src';
import { optimizedCaputo as caputo, riemannLiouvilleIntegral as integral } from '../../src';
import { failure } from '../support/errors';
import { expectSameBits, noise } from '../support/numbers';
import { OPERATORS } from '../support/oracle';
import { ALGORITHMS, onEachTarget } from '../support/targets';

const f = [1, 2, 3, 4];

onEachTarget(() => {
  describe.each(ALGORITHMS)('%s', (algorithm) => {
    test.each([NaN, Infinity, -Infinity])(
      'a sample that is %d is named, wherever it lies',
      (bad) => {
        for (const { apply } of OPERATORS) {
          for (const alpha of [0, 0.5, 1, 1.5]) {
            for (const index of [0, 1, 70, 132]) {
              const samples = noise(133).fill(bad, index, index + 1);
              const message = `f[${index}], received ${bad}`;
              expect(() => apply(1, samples, alpha, { algorithm })).toThrow(
                failure('NON_FINITE', message),
              );
            }
          }
        }
      },
    );

    test('a result too large for float64 is an error', () => {
      const huge = new Float64Array(200).fill(1e308);
      expect(() => integral(1, huge, 1, { algorithm })).toThrow(
        failure('OVERFLOW', /overflows.* f\[\d+\]/),
      );
    });
  });

  test('a bad sample is named among many, and in a long series', () => {
    for (const axis of [0, 1]) {
      expect(() =>
        caputo(
          1,
          [
            [1, 2],
            [3, 4],
            [NaN, 6],
          ],
          0.5,
          { axis },
        ),
      ).toThrow(failure('NON_FINITE', 'f[2][0]'));
    }
    expect(() => caputo(1, noise(2e5).fill(NaN, -1), 0.5)).toThrow(
      failure('NON_FINITE', 'f[199999]'),
    );
    expect(() => caputo(1, [NaN], 0.5)).toThrow(failure('NON_FINITE', 'f[0]'));
  });

  test('a failed call in place leaves the samples as they were', () => {
    const samples = noise(1000).fill(NaN, 900, 901);
    expect(() => caputo(1, samples, 0.5, { out: samples })).toThrow(
      failure('NON_FINITE', 'f[900]'),
    );
    expectSameBits(samples, noise(1000).fill(NaN, 900, 901));
  });
});

const cyclic = [];
cyclic.push(cyclic);
const detached = new Float64Array(4);
structuredClone(detached, { transfer: [detached.buffer] });

test.each([
  ['a string', 'abcd', 'INVALID_TYPE', 'for f, received "abcd"'],
  ['a number', 0.1, 'INVALID_TYPE', 'compute takes (f, x)'],
  ['null', null, 'INVALID_TYPE', 'for f, received null'],
  ['a Set', new Set(f), 'INVALID_TYPE', 'for f, received an object'],
  ['empty', [], 'TOO_SHORT', 'values in f'],
  ['detached', detached, 'TOO_SHORT', 'values in f'],
  ['holding a string', [1, '2', 3], 'INVALID_TYPE', 'f[1], received "2"'],
  ['holding null', [1, 2, null], 'INVALID_TYPE', 'f[2], received null'],
  ['with a hole', Object.assign([], { 0: 1, 2: 3 }), 'INVALID_TYPE', 'f[1], received undefined'],
  ['complex', matrix([1, complex(1, 2)]), 'INVALID_TYPE', 'f[1]'],
  ['ragged', [[1, 2], [3]], 'INVALID_SHAPE', 'length 2 for f[1], received an array of length 1'],
  [
    'nested unevenly',
    [
      [1, 2],
      [3, [4]],
    ],
    'INVALID_TYPE',
    'f[1][1]',
  ],
  ['cyclic', cyclic, 'TOO_LARGE', '32 dimensions for f'],
  [
    'an NdArray of the wrong size',
    { data: f, shape: [2, 3] },
    'INVALID_SHAPE',
    '6 values in f.data',
  ],
  ['an NdArray without a shape', { data: f }, 'INVALID_TYPE', 'f.shape'],
  ['an NdArray of negative shape', { data: f, shape: [-2, -2] }, 'INVALID_SHAPE', 'f.shape[0]'],
])('f is %s', (_, samples, kind, message) => {
  expect(() => caputo(1, samples, 0.5)).toThrow(failure(kind, message));
});

test('a function that gives no finite number, or has no points to be sampled at', () => {
  expect(() => caputo([0, 1], Math.log, 0.5)).toThrow(
    failure('NON_FINITE', 'f(x[0]) = f(0), received -Infinity'),
  );
  expect(() => caputo([0, 1], () => f, 0.5)).toThrow(failure('INVALID_TYPE', 'f(x[0])'));
  expect(() => caputo(0.1, Math.sin, 0.5)).toThrow(
    failure('INVALID_TYPE', 'an array of points for x'),
  );
});

test('too few samples for the order', () => {
  expect(() => caputo(1, [1, 2, 3], 1.5)).toThrow(
    failure('TOO_SHORT', /at least 4 samples.* f.*received 3/),
  );
  expect([...caputo(1, [5], 0.5)]).toEqual([0]);
});

test('a step whose power leaves the range of float64', () => {
  expect(() => caputo(1e-200, f, 2)).toThrow(failure('OVERFLOW', 'step of x'));
  expect(() => caputo(1e200, f, 2)).toThrow(failure('OVERFLOW', 'step of x'));
});

test.each([
  [-0.5, 'INVALID_ORDER', RangeError],
  [10.001, 'INVALID_ORDER', RangeError],
  [NaN, 'INVALID_ORDER', RangeError],
  [Infinity, 'INVALID_ORDER', RangeError],
  ['0.5', 'INVALID_TYPE', TypeError],
  [undefined, 'INVALID_TYPE', TypeError],
  [{ alpha: 0.5 }, 'INVALID_TYPE', TypeError],
])('the order %j', (alpha, kind, type) => {
  for (const attempt of [
    () => new FractionalOrder(alpha),
    () => caputo(1, f, alpha),
    () => createFractionalIntegral('RL', alpha),
  ]) {
    expect(attempt).toThrow(failure(kind, 'for alpha'));
    expect(attempt).toThrow(type);
  }
});

test.each([
  [{ algoritm: 'fft' }, 'UNKNOWN_OPTION', /"algoritm".*algorithm/],
  [{ signal: AbortSignal.abort() }, 'UNKNOWN_OPTION', '"signal"'],
  [{ atTerminal: 'limit' }, 'UNKNOWN_OPTION', '"atTerminal"'],
  [{ algorithm: 'fast' }, 'INVALID_VALUE', /"multipole" for options.algorithm, received "fast"/],
  [{ backend: 'torch' }, 'INVALID_VALUE', 'options.backend'],
  [{ backend: null }, 'INVALID_TYPE', 'options.backend'],
  [{ scheme: 'grunwald' }, 'INVALID_VALUE', /"l1",.* for options.scheme/],
  [{ precision: 16 }, 'INVALID_VALUE', 'options.precision'],
  [{ axis: 1 }, 'INVALID_VALUE', 'from -1 to 0 for options.axis'],
  [{ axis: 0.5 }, 'INVALID_TYPE', 'options.axis'],
  [{ out: [0, 0, 0, 0] }, 'INVALID_TYPE', 'options.out'],
  [{ out: new Float64Array(5) }, 'INVALID_SHAPE', '[4], for options.out, received [5]'],
  [{ out: { data: new Float64Array(4), shape: [2, 2] } }, 'INVALID_SHAPE', 'received [2,2]'],
  ['fft', 'INVALID_TYPE', 'for options'],
  [null, 'INVALID_TYPE', 'for options'],
])('the options %j', (options, kind, message) => {
  expect(() => caputo(1, f, 0.5, options)).toThrow(failure(kind, message));
});

test('a factory refuses what it cannot make or hold', () => {
  for (const name of ['nope', 'constructor', '__proto__']) {
    expect(() => createFractionalDerivative(name, 0.5)).toThrow(
      failure('INVALID_VALUE', '"caputo"'),
    );
  }
  expect(() => createFractionalDerivative(0.5, 'RL')).toThrow(
    failure('INVALID_TYPE', 'comes first'),
  );
  const out = new Float64Array(4);
  expect(() => createFractionalDerivative('RL', 0.5, { out })).toThrow(
    failure('UNKNOWN_OPTION', '"out"'),
  );
});

describe('an oversized request is refused before it is copied', () => {
  // Each of these would fail on its second element if it were read.
  const lazy = (length) => ({ length, 0: 1 });

  test.each([
    ['samples', () => caputo(1, lazy(2 ** 28 + 1), 0.5), 'for f, received 268435457'],
    ['rows', () => caputo(1, new Array(2 ** 15).fill(lazy(2 ** 15)), 0.5), 'for f'],
    ['a sparse matrix', () => caputo(1, sparse().resize([1e5, 1e5]), 0.5), 'for f'],
    ['a grid', () => caputo(lazy(2 ** 40), Math.sin, 0.5), 'for x'],
    ['a direct sum', () => caputo(1, lazy(2 ** 20 + 1), 0.5, { algorithm: 'direct' }), '"direct"'],
    ['an FFT', () => caputo(lazy(2 ** 26 + 1), Math.sin, 0.5, { algorithm: 'fft' }), '"fft"'],
  ])('%s', (_, attempt, message) => {
    expect(attempt).toThrow(failure('TOO_LARGE', message));
  });
});
