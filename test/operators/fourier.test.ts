import {
  BackendManager,
  createFractionalDerivative as derivative,
  createFractionalIntegral as integral,
} from '../../src';
import { selectKernels } from '../../src/backends/select';
import { runToEnd } from '../../src/core/steps';
import { hartleyTransform } from '../../src/kernels/hartley/transform';
import { failure } from '../support/errors';
import { expectSameBits, linspace, maxAbs, maxDifference, noise } from '../support/numbers';
import { gaussianUnder } from '../support/oracle';
import { onEachInstructionSet, onEachTarget } from '../support/targets';

const periodic = { boundary: 'periodic' };
const angle = (j, n, length) => (2 * Math.PI * ((j * n) % length)) / length;

/** An array of this shape, from the indices of each element. */
function tabulate(shape, f) {
  const data = new Float64Array(shape.reduce((a, b) => a * b));
  const indices = (at) =>
    shape.map(
      (length, i) => Math.floor(at / shape.slice(i + 1).reduce((a, b) => a * b, 1)) % length,
    );
  return { data: data.map((_, at) => f(...indices(at))), shape };
}

onEachTarget(() => {
  test.each([1, 2, 3, 4, 42, 43, 44, 64, 65, 66, 97, 1024, 1365, 1367, 2310, 65537, 131072])(
    'the Hartley transform of %d values is the direct sum',
    (length) => {
      const f = noise(length, length);
      const result = runToEnd(
        hartleyTransform(selectKernels(undefined, 'historySum', length), { length, stride: 1 }, f),
      );
      for (const k of new Set(
        [0, 1, 17, length >> 1, (length + 1) >> 1, length - 1].map((i) => i % length),
      )) {
        const direct = f.reduce(
          (sum, value, n) =>
            sum + value * (Math.cos(angle(k, n, length)) + Math.sin(angle(k, n, length))),
          0,
        );
        expect(Math.abs(result[k] - direct)).toBeLessThan(1e-15 * (length + 8));
      }
    },
  );

  describe.each([64, 101, 150, 256, 1024])('on %d periodic samples', (length) => {
    const [step, a] = [0.3, 0.7];
    const k = (2 * Math.PI * 5) / (length * step);
    const wave = (shift) =>
      new Float64Array(length).map((_, n) => Math.sin(angle(5, n, length) + (shift * Math.PI) / 2));
    const half = Math.cos((Math.PI * a) / 2);

    test.each([
      ['marchaud', derivative, {}, k ** a, a],
      ['weyl', derivative, {}, k ** a, -a],
      ['weyl', derivative, { side: 'left' }, k ** a, a],
      ['weyl', integral, {}, k ** -a, a],
      ['riesz_fisher', derivative, {}, half * k ** a, 0],
      ['riesz_fisher', integral, {}, half * k ** -a, 0],
      ['riesz', derivative, {}, -(k ** a), 0],
      ['laplacian', derivative, {}, k ** a, 0],
      ['riesz_feller', derivative, { theta: 0.5 }, -(k ** a), -0.5],
    ])(
      '%s, %p, %j turns a wave as its symbol says, and drops the mean',
      (name, create, options, size, shift) => {
        const result = create(name, a, { ...periodic, ...options }).compute(
          wave(0).map((value) => value + 2),
          step,
        );
        expect(
          maxDifference(
            result,
            wave(shift).map((value) => size * value),
          ),
        ).toBeLessThan(5e-14);
      },
    );
  });

  test('the highest frequency gets the real part of the symbol', () => {
    const f = Float64Array.of(1, -1, 1, -1);
    expect(
      maxDifference(
        derivative('marchaud', 0.5, periodic).compute(f, 1),
        f.map((value) => value * Math.sqrt(Math.PI / 2)),
      ),
    ).toBeLessThan(1e-14);
  });

  test('a periodic Laplacian over three of four axes, each with its step', () => {
    const f = tabulate(
      [7, 2, 12, 9],
      (i, copy, j, l) => (copy + 1) * Math.cos(angle(2, i, 7) - angle(5, j, 12) + angle(1, l, 9)),
    );
    const size = (2 * Math.PI * Math.hypot(1 / (9 * 0.5), 2 / 7, 5 / (12 * 3))) ** 1.3;
    const result = derivative('laplacian', 1.3, { ...periodic, axes: [-1, 0, 2] }).compute(f, [
      0.5,
      linspace(0, 6, 7),
      3,
    ]);
    expect(
      maxDifference(
        result.data,
        f.data.map((value) => size * value),
      ),
    ).toBeLessThan(1e-13);
  });

  describe.each([[[49, 65]], [[37, 37, 41]]])('the Laplacian of a Gaussian on %j', (shape) => {
    const errorOf = (alpha, scheme, lengths) => {
      const steps = lengths.map((length) => 12 / (length - 1));
      const radius = (indices) => Math.hypot(...indices.map((i, axis) => i * steps[axis] - 6));
      const f = tabulate(lengths, (...indices) => Math.exp(-(radius(indices) ** 2)));
      const { data } = derivative('laplacian', alpha, {
        scheme,
        axes: lengths.map((_, i) => i),
      }).compute(f, steps);
      const middle = (data.length - 1) / 2;
      const corner = lengths.map(() => 0);
      return maxAbs(
        [
          [0, radius(corner)],
          [middle, 0],
          [middle + 3, 3 * steps.at(-1)],
        ].map(([at, r]) => data[at] - gaussianUnder(alpha, 1, 0, r, lengths.length)),
      );
    };

    test.each([0.1, 1, 2.5])('has no periodic images at order %d', (alpha) => {
      expect(errorOf(alpha, 'fourier', shape)).toBeLessThan(shape.length === 2 ? 1e-12 : 1e-7);
    });

    test('converges at order 2 by centered differences', () => {
      const [coarse, fine] = [shape.map((n) => (n + 1) / 2), shape].map((lengths) =>
        errorOf(0.8, 'centered', lengths),
      );
      expect(Math.abs(Math.log2(coarse / fine) - 2)).toBeLessThan(0.15);
    });
  });

  test('whole orders are the usual stencils', () => {
    const impulse = [0, 0, 1, 0, 0];
    expect(
      maxDifference(derivative('riesz', 2).compute(impulse, 1), [0, 1, -2, 1, 0]),
    ).toBeLessThan(1e-15);
    expect(
      maxDifference(
        derivative('riesz_feller', 1, { theta: 1 }).compute(impulse, 1),
        [0, 0.5, 0, -0.5, 0],
      ),
    ).toBeLessThan(1e-15);
    const { data } = derivative('laplacian', 2, { axes: [0, 1] }).compute(
      [
        [0, 1, 0],
        [0, 0, 0],
      ],
      1,
    );
    expect(maxDifference(data, [-1, 4, -1, 0, -1, 0])).toBeLessThan(1e-14);
  });
});

onEachInstructionSet(() => {
  test('periodic results are the same bits on any number of threads', () => {
    const [one, three] = [1, 3].map((threads) => {
      BackendManager.setThreads(threads);
      return derivative('weyl', 0.5, periodic).compute(noise(100003), 1);
    });
    expectSameBits(three, one);
  });
});

test.each([
  [{ axes: [0, -2] }, 1, 'INVALID_VALUE', 'different axes'],
  [{ axes: [0, 2] }, 1, 'INVALID_VALUE', 'options.axes[1]'],
  [{ axes: [] }, 1, 'INVALID_TYPE', 'one to three'],
  [{ axes: [0, 1] }, [0, 1, 2], 'INVALID_TYPE', '2 grids'],
])('the Laplacian refuses %j with x = %j', (options, x, kind, message) => {
  expect(() =>
    derivative('laplacian', 1).compute(
      [
        [1, 2],
        [3, 4],
      ],
      x,
      options,
    ),
  ).toThrow(failure(kind, message));
});

test('a periodic series past the limit is refused before it is copied', () => {
  expect(() => derivative('weyl', 1, periodic).compute({ length: 2 ** 25 + 1, 0: 1 }, 1)).toThrow(
    failure('TOO_LARGE', 'Fourier'),
  );
});
