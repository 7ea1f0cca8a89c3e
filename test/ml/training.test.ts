import { optimizedGrunwaldLetnikov } from '../../src';
import { ProgressBar } from '../../src/diagnostics/progress-bar';
import {
  Adam,
  fit,
  FractionalNeuralNetwork,
  Linear,
  Mlp,
  Module,
  randn,
  SGD,
  tensor,
} from '../../src/ml';
import { momentLoss } from '../../src/ml/training/losses';
import { failure } from '../support/errors';
import { expectGradients, leaf, parameter } from '../support/gradients';
import { expectClose, maxDifference } from '../support/numbers';
import * as ml from '../../src/ml';

const X = randn([60, 3], { seed: 1 });
const y = X.square().sum(1);
const small = (options) =>
  new FractionalNeuralNetwork({
    inputDim: 3,
    hiddenDims: [8],
    outputDim: 1,
    dropoutRate: 0.2,
    seed: 1,
    ...options,
  });

test.each([
  ['mseLoss', [[1], [4]], [0, 1], 5],
  ['maeLoss', [1, -4], [0, 1], 3],
  ['huberLoss', [0.5, -4], [0, 1], (0.125 + 4.5) / 2],
  [
    'crossEntropyLoss',
    [
      [0, Math.log(3)],
      [900, 0],
    ],
    [1, 1],
    (Math.log(4 / 3) + 900) / 2,
  ],
  ['crossEntropyLoss', [[0, Math.log(3)]], [[0.5, 0.5]], Math.log(16 / 3) / 2],
  ['binaryCrossEntropyLoss', [0, -800], [1, 1], (Math.LN2 + 800) / 2],
  ['momentLoss', [[1], [2], [6]], [[0], [2]], 4 + (Math.sqrt(7) - Math.SQRT2) ** 2],
])('%s of %j', (name, values, target, expected) => {
  const prediction = parameter(values);
  const loss = { ...ml, momentLoss }[name];
  expectClose(loss(prediction, target).item(), expected, 1e-14);
  expectGradients(() => loss(prediction, target), [prediction]);
});

/** The path of θ from 1, when the gradients are these. */
function descend(make, gradients) {
  const theta = parameter(1);
  const optimizer = make([theta, theta]);
  return gradients.map((gradient) => {
    optimizer.zeroGrad();
    theta.mul(gradient).backward();
    optimizer.step();
    return theta.item();
  });
}

test.each([
  [SGD, {}, [0.8, 0.4, 0.5]],
  [SGD, { momentum: 0.5 }, [0.8, 0.3, 0.15]],
  [SGD, { weightDecay: 1 }, [0.7, 0.23, 0.307]],
  [SGD, { fractionalOrder: 0.5 }, [0.8, 0.5, 0.825]],
  [SGD, { fractionalOrder: 1.5, memory: 2 }, [0.8, 0.3, 0.2]],
  [
    Adam,
    { beta1: 0.5, beta2: 0.5, epsilon: 1e-30 },
    [0.9, 0.9 - 1 / 3 / 12 ** 0.5, 0.9 - 1 / 3 / 12 ** 0.5 - 0.6 / 7 / (40 / 7) ** 0.5],
  ],
])('%p with %j', (Optimizer, options, expected) => {
  expect(
    maxDifference(
      descend((all) => new Optimizer(all, { learningRate: 0.1, ...options }), [2, 4, -1]),
      expected,
    ),
  ).toBeLessThan(1e-15);
});

test('fractional Adam is Adam on the difference of the gradients', () => {
  const gradients = [2, 4, -1, 3, 0.5];
  const differences = [...optimizedGrunwaldLetnikov(1, gradients, 0.25)];
  expect(
    maxDifference(
      descend((all) => new Adam(all, { fractionalOrder: 0.75 }), gradients),
      descend((all) => new Adam(all), differences),
    ),
  ).toBeLessThan(1e-15);
});

test('the network is the Grünwald–Letnikov derivative and then its layers, with exact gradients', () => {
  const model = small({ fractionalOrder: 0.3, learnableOrder: true, activation: 'tanh' });
  const [first, second] = model.mlp.layers;
  const expected = second.forward(
    first.forward(optimizedGrunwaldLetnikov(1, X.toNdArray(), 0.3)).tanh(),
  );
  expect(maxDifference(model.predict(X).data, expected.data)).toBeLessThan(1e-14);
  const x = leaf([4, 3]);
  expect(model.parameters()).toHaveLength(5);
  expectGradients(() => model.forward(x), [x, ...model.parameters()]);
});

test('dropout acts in training only, keeps the mean, and passes gradients through what it keeps', () => {
  const mlp = new Mlp({ inputDim: 1, hiddenDims: [1], outputDim: 1, dropoutRate: 0.2, seed: 1 });
  for (const { weight, bias } of mlp.layers) [weight.data[0], bias.data[0]] = [1, 0];
  const x = tensor(new Float64Array(1e5).fill(1), { shape: [-1, 1], requiresGrad: true });
  expect(new Set(mlp.forward(x).data)).toEqual(new Set([1]));
  const out = mlp.train().forward(x);
  expect(new Set(out.data)).toEqual(new Set([0, 1.25]));
  expectClose(out.mean().item(), 1, 0.005);
  expectClose(out.slice(1).mul(out.slice(0, -1)).mean().item(), 1, 0.01);
  out.sum().backward();
  expect(maxDifference(x.grad.data, out.data)).toBe(0);
  expect(maxDifference(mlp.forward(x).data, out.data)).toBe(1.25);
  expect(small().train().predict(X)).toEqual(small().predict(X));
});

test.each([1, 2, 3])(
  "the guide's network reaches R² of 0.7 on fresh data, with the seed %i",
  async (seed) => {
    const data = (from) => {
      const inputs = randn([1000, 10], { seed: from });
      return [
        inputs,
        inputs
          .square()
          .sum(1)
          .add(randn([1000], { seed: from + 1 }).mul(0.1)),
      ];
    };
    const model = new FractionalNeuralNetwork({
      inputDim: 10,
      hiddenDims: [64, 32, 16],
      outputDim: 1,
      fractionalOrder: 0.5,
      activation: 'relu',
      dropoutRate: 0.2,
      seed,
    });
    const { loss } = await model.fit(...data(10 * seed), {
      epochs: 100,
      batchSize: 32,
      learningRate: 0.001,
    });
    expect(loss).toHaveLength(100);
    const [inputs, truth] = data(10 * seed + 5);
    expect(
      1 -
        ml.mseLoss(model.predict(inputs), truth).item() /
          truth.sub(truth.mean()).square().mean().item(),
    ).toBeGreaterThanOrEqual(0.7);
  },
);

test('a learnable order is learnt', async () => {
  const model = small({
    inputDim: 3,
    hiddenDims: [],
    outputDim: 3,
    fractionalOrder: 1,
    learnableOrder: true,
  });
  model.mlp.layers[0].weight.data.set([1, 0, 0, 0, 1, 0, 0, 0, 1]);
  model.mlp.layers[0].bias.data.fill(0);
  const optimizer = new SGD(
    model.parameters().filter(({ shape }) => shape.length === 0),
    { learningRate: 0.5 },
  );
  await model.fit(X, optimizedGrunwaldLetnikov(1, X.toNdArray(), 0.3), { optimizer, epochs: 300 });
  expectClose(model.fractionalOrder, 0.3, 1e-6);
});

describe('fit', () => {
  test('repeats for a seed, also if the data changes meanwhile', async () => {
    const run = (options, inputs = X) =>
      small().fit(inputs, y, { epochs: 3, batchSize: 7, ...options });
    const copy = tensor(X);
    const pending = run({}, copy);
    copy.data.fill(0);
    expect(await pending).toEqual(await run({}));
    expect(await run({ seed: 1 })).not.toEqual(await run({ seed: 2 }));
    expect(await run({ seed: 1, shuffle: false })).toEqual(await run({ seed: 2, shuffle: false }));
  });

  test('gives each sample once an epoch, and keeps the last ones for validation', async () => {
    const model = new Linear({ inputDim: 3, outputDim: 1 });
    const seen = { true: [], false: [] };
    const history = await fit(
      model,
      (batch) => {
        seen[model.training].push(...batch);
        return model.bias.mul(0).add(tensor(batch).mean());
      },
      { samples: 10, batchSize: 3, epochs: 1, validationSplit: 0.2, seed: 1 },
    );
    expect(seen.true).not.toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect([seen.true.sort(), seen.false]).toEqual([
      [0, 1, 2, 3, 4, 5, 6, 7],
      [8, 9],
    ]);
    expect(maxDifference([...history.loss, ...history.validationLoss], [3.5, 8.5])).toBeLessThan(
      1e-14,
    );
  });

  test('stops early and puts the best parameters back', async () => {
    const [model, reports] = [small(), []];
    const history = await model.fit(X, y, {
      epochs: 1e4,
      learningRate: 0.05,
      validationSplit: 0.25,
      patience: 5,
      onEpoch: (report) => reports.push(report),
    });
    expect(history).toMatchObject({ stoppedEarly: true, bestEpoch: history.loss.length - 5 });
    expect(reports.map(({ validationLoss }) => validationLoss)).toEqual(history.validationLoss);
    expectClose(
      ml.mseLoss(model.predict(X.slice(45)), y.slice(45)).item(),
      Math.min(...history.validationLoss),
      1e-13,
    );
  });

  test('leaves the event loop free, and can be aborted', async () => {
    const [model, controller] = [small(), new AbortController()];
    const pending = model.fit(X, y, { epochs: 1e9, signal: controller.signal });
    await expect(model.fit(X, y)).rejects.toEqual(failure('INVALID_STATE', 'already'));
    await new Promise((resolve) => setTimeout(resolve, 10));
    expect(model.forward(X).data).toEqual(model.predict(X).data);
    controller.abort();
    await expect(pending).rejects.toMatchObject({ name: 'AbortError' });
    expect((await model.fit(X, y, { epochs: 1 })).loss).toHaveLength(1);
  });

  test('stops when the loss or a gradient is not finite, with the parameters still finite', async () => {
    const model = small({ activation: 'linear' });
    const error = await model
      .fit(X, y, { optimizer: 'sgd', learningRate: 10 })
      .catch((thrown) => thrown);
    expect(error).toEqual(
      failure('NON_FINITE', new RegExp(`in epoch ${error.history.loss.length + 1}.*learning rate`)),
    );
    expect(model.parameters().every(({ data }) => data.every(Number.isFinite))).toBe(true);
    const root = Object.assign(new Module(), { nested: { list: [parameter(0)] } });
    await expect(fit(root, () => root.nested.list[0].sqrt())).rejects.toEqual(
      failure('NON_FINITE', 'gradient'),
    );
    await expect(fit(root, () => root.nested.list[0].sub(1).log())).rejects.toEqual(
      failure('NON_FINITE', 'loss is NaN in epoch 1'),
    );
    expect(root.parameters()[0].item()).toBe(0);
  });

  test('writes progress only if asked', async () => {
    const write = jest.spyOn(process.stderr, 'write').mockImplementation(() => true);
    await small().fit(X, y, { epochs: 20 });
    const silent = write.mock.calls.length;
    await small().fit(X, y, { epochs: 20, verbose: true, validationSplit: 0.2 });
    const text = write.mock.calls.join('');
    write.mockRestore();
    expect(silent).toBe(0);
    expect(text).toMatch(/100% epoch 20\/20, loss [\d.]+, validation [\d.]+/);
  });
});

test('the bar is redrawn on a terminal and fits it, and a pipe gets ten lines', () => {
  const drawn = (stream) => {
    let text = '';
    const bar = new ProgressBar({ ...stream, write: (part) => (text += part) });
    for (let i = 0; i <= 1000; i++) bar.update(i / 1000, 'a long label');
    bar.close();
    return text;
  };
  expect(drawn({ isTTY: true, columns: 35 }).split('\r').at(-1)).toBe(
    `[${'#'.repeat(24)}] 100% a \x1b[K\n`,
  );
  expect(drawn({})).toMatch(/^( *\d+0% a long label\n){10}$/);
});

test.each([
  [() => small({ inputDim: 0 }), 'INVALID_VALUE', 'inputDim'],
  [() => small({ hiddenDims: [1e6, 1e6] }), 'TOO_LARGE', 'weights'],
  [() => small({ activation: 'gelu' }), 'INVALID_VALUE', 'activation'],
  [() => small({ dropoutRate: 1 }), 'INVALID_VALUE', 'dropoutRate'],
  [() => small({ fractionalOrder: -1 }), 'INVALID_ORDER', 'alpha'],
  [() => small({ hidden_dims: [] }), 'UNKNOWN_OPTION', 'hiddenDims'],
  [() => small().predict([[1, 2]]), 'INVALID_SHAPE', '3 feature'],
  [() => small().fit([[1, NaN, 2]], [1]), 'NON_FINITE', 'X[0][1]'],
  [() => small().fit(X, [1, 2]), 'INVALID_SHAPE', 'X and y'],
  [() => small().fit(X, X), 'INVALID_SHAPE', 'equal shapes'],
  [() => small().fit(X, y, { validationSplit: 0.001 }), 'INVALID_VALUE', 'both sides'],
  [
    () => small().fit(X, y, { optimizer: new SGD([parameter(1)]) }),
    'INVALID_STATE',
    'no parameter',
  ],
  [() => small().fit(X, y, { loss: () => 1 }), 'INVALID_TYPE', 'the loss'],
  [() => small({ outputDim: 2 }).fit(X, y, { loss: 'crossEntropy' }), 'INVALID_VALUE', 'label'],
  [() => new Adam([tensor(1)]), 'INVALID_TYPE', 'requiresGrad'],
  [() => new SGD([parameter(1)], { fractionalOrder: 0 }), 'INVALID_ORDER', 'fractionalOrder'],
])('refuses %s', async (call, kind, text) => {
  await expect((async () => call())()).rejects.toEqual(failure(kind, text));
});
