// Calls whose results are pinned. The record names each one: never change or remove a case.
'use strict';

const { execFileSync } = require('node:child_process');
const path = require('node:path');

const h = require('hpfracc');
const ml = require('hpfracc/ml');
const plot = require('hpfracc/plot');

const manifest = require.resolve('hpfracc/package.json');
const main = path.join(path.dirname(manifest), require(manifest).bin.hpfracc);

/** What the command prints. `words` is split at spaces. */
function command(words, input = '') {
  return execFileSync(process.execPath, [main, ...words.split(' ')], { input, encoding: 'utf8' });
}

const CASES = {};
function add(group, cases) {
  for (const [name, run] of Object.entries(cases)) CASES[`${group}: ${name}`] = run;
}

const tabulate = (count, f) => Float64Array.from({ length: count }, (_, n) => f(n));
const smooth = (t) => Math.sin(3 * t) + t * t + 0.5;
const even = (count) => tabulate(count, (n) => 1 + n / count);
const uneven = (count) => tabulate(count, (n) => 1 + (n + 0.3 * Math.sin(n)) / count);
const rough = (count) => tabulate(count, (n) => Math.sin(n * n) + Math.cos(n / 7));
const shaped = (...shape) => ({ data: rough(shape.reduce((a, b) => a * b)), shape });
const walk = (count) => {
  let sum = 0;
  return rough(count).map((value, n) => (sum += value - Math.cos(n / 7)));
};

const FACTORIES = {
  derivative: h.createFractionalDerivative,
  integral: h.createFractionalIntegral,
};
const REQUIRED = { beta: 0.4, lambda: 0.7 };

for (const definition of h.getAvailableMethods()) {
  for (const [kind, create] of Object.entries(FACTORIES)) {
    const { schemes = [], requiredOptions = [] } = h.getMethodProperties(definition)[kind] ?? {};
    const required = Object.fromEntries(requiredOptions.map((name) => [name, REQUIRED[name]]));
    const pin = (name, alpha, options, x) =>
      add('operators', {
        [`${definition} ${kind}, ${name}`]: () =>
          create(definition, alpha, { ...required, ...options }).compute(smooth, x),
      });
    if (schemes.length > 0) pin('by default', 0.3, {}, even(200));
    for (const { name: scheme, maxOrder, ...takes } of schemes) {
      const x = even(takes.needsFunction ? 24 : 150);
      const options = takes.periodic ? { scheme, boundary: 'periodic' } : { scheme };
      pin(scheme, 0.6, options, x);
      if (maxOrder >= 2 && !takes.needsFunction) pin(`${scheme}, order 1.4`, 1.4, options, x);
      if (takes.uneven) pin(`${scheme}, uneven`, 0.6, options, uneven(x.length));
    }
  }
}

const derivative = (definition, alpha, options) =>
  h.createFractionalDerivative(definition, alpha, options);

for (const algorithm of ['direct', 'fft', 'multipole'])
  add('operators', { [algorithm]: () => h.optimizedCaputo(0.01, rough(3000), 0.5, { algorithm }) });

for (const length of [100, 1024])
  for (const definition of ['weyl', 'riesz', 'laplacian'])
    add('operators', {
      [`${definition}, period ${length}`]: () =>
        derivative(definition, 0.7, { boundary: 'periodic' }).compute(rough(length), 0.1),
    });

add('operators', {
  optimizedRiemannLiouville: () => h.optimizedRiemannLiouville(even(90), smooth, 0.5),
  optimizedGrunwaldLetnikov: () => h.optimizedGrunwaldLetnikov(0.1, rough(90), 1.5),
  riemannLiouvilleIntegral: () => h.riemannLiouvilleIntegral(0.1, rough(90), 2.5),
  CaputoIntegral: () => new h.CaputoIntegral(new h.FractionalOrder(0.4)).compute(rough(90), 0.1),
  createRieszFisherOperator: () => h.createRieszFisherOperator(-0.4).compute(rough(90), 0.1),
  'right side': () => derivative('RL', 0.5, { side: 'right' }).compute(rough(90), 0.1),
  skewed: () => derivative('riesz_feller', 1.2, { theta: 0.3 }).compute(rough(90), 0.1),
  'along columns': () => h.optimizedCaputo(0.1, shaped(70, 3), 0.5, { axis: 0 }),
  'Laplacian of two axes': () =>
    derivative('laplacian', 1.2, { axes: [0, 1] }).compute(shaped(12, 10), [0.1, 0.2]),
  async: () => derivative('GL', 0.5).computeAsync(rough(500), 0.1),
  'variable derivative': () =>
    h.createVariableOrderDerivative('caputo', (t) => 0.3 * t).compute(smooth, even(150)),
  'variable integral': () =>
    h.createVariableOrderIntegral('RL', even(150)).computeAsync(smooth, even(150)),
  'exact derivative': () => h.exactFractionalDerivative('caputo', { sin: 2 }, even(9), 0.5),
  'exact integral': () => h.exactFractionalIntegral({ power: 1.5 }, even(9), 0.5),
  'error estimate': () => h.estimateError(derivative('caputo', 0.5), smooth, even(33)).error,
  'convergence study': () =>
    h.convergenceStudy(derivative('caputo', 0.5), smooth, { span: [0, 1], steps: 8, levels: 3 })
      .observedOrder,
});

for (const definition of ['caputo', 'RL', 'GL', 'caputo_fabrizio'])
  add('streams', {
    [`${definition}, saved and resumed`]() {
      const [operator, f] = [derivative(definition, 0.6), rough(900)];
      const stream = operator.stream({ step: 0.1 });
      const first = [stream.push(f[0]), stream.push(f.subarray(1, 333))];
      const state = JSON.parse(JSON.stringify(stream.save()));
      const resumed = operator.stream({ step: 0.1, state });
      return [
        ...first,
        resumed.push(f.subarray(333)),
        resumed.count,
        typeof resumed.toTransform().pipe,
      ];
    },
  });

// As plain arrays, in which each value is held to its own size.
const POINTS = [-2.5, 0.1, 1.7, 6, 30.2];
for (const name of [
  'gammaFunction',
  'logGamma',
  'reciprocalGamma',
  'digamma',
  'factorialFractional',
])
  add('special', { [name]: () => [...h[name](POINTS.slice(name === 'logGamma' ? 1 : 0))] });
for (const name of [
  'betaFunction',
  'binomialCoefficient',
  'generalizedBinomial',
  'pochhammerSymbol',
])
  add('special', { [name]: () => [...h[name](POINTS, 3)] });
for (const [alpha, beta, options] of [
  [0.5, 1],
  [0.9, 0.9],
  [1.03, 1],
  [1.8, 2.5],
  [0.7, 1.2, { gamma: 1.5 }],
  [0.8, 1, { derivative: 2 }],
])
  add('special', {
    [`Mittag-Leffler ${alpha}, ${beta}`]: () => [
      ...h.mittagLeffler([-300, -12, -3, -0.4, 0, 0.8, 4, 20], alpha, beta, options),
    ],
    [`Mittag-Leffler ${alpha}, ${beta}, complex`]: () =>
      h.mittagLeffler({ re: [-9, -1, 0.3, 2], im: [4, -0.5, 0.2, 3] }, alpha, beta, options),
  });
add('special', {
  'Mittag-Leffler of many points': () => h.mittagLefflerAsync(h.linspace(-20, 1, 5000), 0.7),
  mittagLefflerFunction: () => h.mittagLefflerFunction(0.6, -1.5),
  hypergeometricSeries: () => [...h.hypergeometricSeries(0.5, 1.2, 2.3, [-4, -0.5, 0.3, 0.95])],
  hypergeometricPfq: () => [...h.hypergeometricPfq([0.7], [1.4, 2], [-20, 0.5, 9])],
});

const adfOf = ({ statistic, pValue, usedLag, observations, criticalValues }) => ({
  statistic,
  pValue,
  usedLag,
  observations,
  criticalValues,
});
add('signals', {
  difference: () => h.fractionalDifference(walk(400), 0.4),
  'difference in a window': () => h.fractionalDifference(walk(400), 0.4, { window: 20 }),
  'difference to a threshold': () => h.fractionalDifference(walk(400), 0.4, { threshold: 1e-3 }),
  'inverse difference': () => h.inverseFractionalDifference(rough(400), 0.4),
  'ADF test': () => adfOf(h.adfTest(walk(300))),
  'ADF test with a trend': () =>
    adfOf(h.adfTest(walk(300), { regression: 'ct', maxLag: 4, autoLag: 'bic' })),
  'stationary order'() {
    const series = h.fractionalBrownianMotion({ hurst: 0.5, steps: 500, seed: 3 }).data;
    const { order, test } = h.findStationaryOrder(series);
    return [order, adfOf(test)];
  },
  gradient: () => h.fractionalGradient(shaped(9, 12), 0.6),
});

const odeOf = ({ t, y, event }) => ({ t, y, event });
const solveOde = (problem) => odeOf(h.solveFractionalOde({ tSpan: [0, 1], ...problem }));
const DECAY = { alpha: 0.7, rhs: 'sin(t) - y', y0: 1 };
const SYSTEM = { alpha: [0.8, 0.9], rhs: ['y2', '-k * sin(y1)'], y0: [1, 0], params: { k: 1.5 } };
for (const scheme of [
  'explicit-rectangle',
  'pece',
  'implicit-rectangle',
  'trapezoid',
  'bdf2',
  'l1',
]) {
  const solve = (problem) => () => solveOde({ scheme, steps: 200, ...problem });
  add('ODEs', {
    [scheme]: solve(DECAY),
    [`${scheme}, system`]: solve(SYSTEM),
    [`${scheme}, function`]: solve({ ...DECAY, rhs: (t, y) => t - y[0] ** 2 }),
    [`${scheme}, terms`]: solve({ ...DECAY, terms: [{ order: 0.3, coefficient: 0.5 }] }),
    [`${scheme}, event`]: solve({ ...DECAY, rhs: '-y', events: ['y - 0.6'] }),
  });
  if (scheme !== 'bdf2') add('ODEs', { [`${scheme}, graded`]: solve({ ...DECAY, grading: 2 }) });
  if (scheme !== 'l1')
    add('ODEs', {
      [`${scheme}, order 1.6`]: solve({ ...DECAY, alpha: 1.6, initialDerivatives: [0.5] }),
    });
  add('ODEs', { [`${scheme}, tolerance`]: () => solveOde({ ...DECAY, scheme, tolerance: 1e-3 }) });
}
add('ODEs', {
  'steps alone': () => solveOde({ ...DECAY, steps: 300 }),
  'step alone, system': () => solveOde({ ...SYSTEM, step: 0.005 }),
  'own Jacobian': () => solveOde({ ...DECAY, steps: 100, scheme: 'trapezoid', jacobian: () => -1 }),
  async sweep() {
    const problem = { ...SYSTEM, tSpan: [0, 1], steps: 100, params: [{ k: 1 }, { k: 2 }] };
    return (await h.solveFractionalOdeAsync(problem)).map(odeOf);
  },
});

const NOISES = [
  { type: 'brownian' },
  { type: 'fbm', hurst: 0.7 },
  { type: 'levy', stability: 1.8, skewness: 0.2 },
  { type: 'ornstein_uhlenbeck', rate: 2 },
];
const SDE = {
  alpha: 0.8,
  drift: '-x',
  diffusion: '0.3 * cos(x)',
  x0: 1,
  tSpan: [0, 1],
  steps: 100,
  paths: 20,
  seed: 7,
};
const sdeOf = ({ t, mean, variance, final, paths, quantiles }) => ({
  t,
  mean,
  variance,
  final,
  paths,
  quantiles,
});
const solveSde = (problem) => sdeOf(h.solveFractionalSde({ ...SDE, ...problem }));
for (const noise of NOISES) {
  add('SDEs', {
    [noise.type]: () => solveSde({ noise, alpha: noise.type === 'levy' ? 0.9 : 0.8 }),
  });
  add('noise', {
    [noise.type]: () => h.noiseIncrements({ noise, steps: 70, paths: 3, noises: 2, seed: 5 }),
  });
}
add('SDEs', {
  'paths and quantiles': () =>
    solveSde({ keepPaths: true, quantiles: [0.1, 0.5], every: 10, firstPath: 4 }),
  'correlated system': () =>
    solveSde({
      alpha: [0.8, 1],
      noiseOrder: [0.7, 1],
      drift: ['-x1', 'x1 - x2'],
      diffusion: [0.2, '0.1 * x2'],
      x0: [1, 0.5],
      correlation: [
        [1, -0.5],
        [-0.5, 1],
      ],
    }),
  functions: () => solveSde({ drift: (t, x) => t - x[0], diffusion: () => 0.2 }),
  'own increments': () =>
    solveSde({ increments: shaped(20, 100, 1), diffusion: 0.01, seed: undefined }),
  async: async () => sdeOf(await h.solveFractionalSdeAsync(SDE)),
});
for (const hurst of [0.1, 0.5, 0.8])
  add('noise', {
    [`fractional Brownian motion, ${hurst}`]: () =>
      h.fractionalBrownianMotion({ hurst, steps: 100, paths: 2, tEnd: 2, seed: 5, firstPath: 1 }),
  });

for (const [name, apply] of Object.entries({
  caputo: (x, alpha) => ml.caputo(x, alpha, { step: 0.1 }),
  grunwaldLetnikov: ml.grunwaldLetnikov,
  fractionalIntegral: ml.fractionalIntegral,
  mittagLeffler: ml.mittagLeffler,
  spectral: (x, alpha) => ml.SpectralFractionalDerivative.apply(x, alpha),
}))
  add('neural', {
    [`${name} and its gradients`]() {
      const [x, alpha] = [shaped(2, 20), 0.7].map((value) =>
        ml.tensor(value, { requiresGrad: true }),
      );
      const y = apply(x, alpha);
      y.square().sum().backward();
      return [y.toNdArray(), x.grad.data, alpha.grad.item()];
    },
  });

const TRAINING = { epochs: 3, learningRate: 0.01, seed: 2 };
const weightsOf = (model) => Float64Array.from(model.parameters().flatMap(({ data }) => [...data]));
const trained = async (model, training) => ({
  loss: (await training).loss,
  weights: weightsOf(model),
});
const observed = () => h.solveFractionalSde({ ...SDE, steps: 16, paths: 6, keepPaths: true }).paths;
add('neural', {
  randn: () => ml.randn([3, 4], { seed: 1 }).toNdArray(),
  losses() {
    const [x, y] = [
      shaped(3, 2),
      [
        [0, 1],
        [1, 0],
        [1, 1],
      ],
    ];
    const losses = [ml.mseLoss, ml.maeLoss, ml.huberLoss, ml.binaryCrossEntropyLoss];
    return [...losses.map((loss) => loss(x, y).item()), ml.crossEntropyLoss(x, [0, 1, 1]).item()];
  },
  network() {
    const model = new ml.FractionalNeuralNetwork({
      inputDim: 6,
      hiddenDims: [5],
      outputDim: 1,
      fractionalOrder: 0.5,
      learnableOrder: true,
      seed: 1,
    });
    return trained(model, model.fit(shaped(16, 6), shaped(16, 1), { ...TRAINING, batchSize: 4 }));
  },
  'fractional SGD'() {
    const model = new ml.Mlp({
      inputDim: 3,
      hiddenDims: [4],
      outputDim: 1,
      activation: 'tanh',
      seed: 1,
    });
    const optimizer = new ml.SGD(model.parameters(), { learningRate: 0.05, fractionalOrder: 0.8 });
    const loss = () => ml.mseLoss(model.forward(shaped(8, 3)), shaped(8, 1));
    return trained(model, ml.fit(model, loss, { epochs: 4, optimizer, seed: 2 }));
  },
  'graph convolution'() {
    const model = new ml.FractionalGraphConvolution({
      inputDim: 3,
      outputDim: 2,
      fractionalOrder: 0.6,
      activation: 'tanh',
      seed: 1,
    });
    const graph = new ml.Graph({ nodes: 5, edges: [0, 1, 1, 2, 2, 3, 1, 4] });
    const loss = () => ml.mseLoss(model.forward(graph, shaped(5, 3)), shaped(5, 2));
    return trained(model, ml.fit(model, loss, TRAINING));
  },
  ODE() {
    const model = new ml.NeuralFractionalOde({
      hiddenDims: [4],
      fractionalOrder: 0.8,
      learnableOrder: true,
      seed: 1,
    });
    return trained(model, model.fit(observed(), { ...TRAINING, tSpan: [0, 1] }));
  },
  'SDE, simulated': () =>
    new ml.NeuralFractionalSde({ hiddenDims: [4], fractionalOrder: 0.8, seed: 1 })
      .simulate({ x0: 1, tSpan: [0, 1], steps: 16, paths: 3, seed: 4 })
      .toNdArray(),
  'SDE, trained'() {
    const model = new ml.NeuralFractionalSde({ hiddenDims: [4], fractionalOrder: 0.8, seed: 1 });
    return trained(model, model.fit(observed(), { ...TRAINING, tSpan: [0, 1] }));
  },
});

add('plots', {
  async 'as SVG'() {
    const svg = await plot.toSvg(plot.seriesPlot(0.1, { wave: rough(20) }, { title: 'Pinned' }));
    return [svg.startsWith('<svg'), svg.includes('Pinned')];
  },
});

const TABLE = `t,x\n${Array.from(rough(30), (x, n) => `${n / 4},${x.toFixed(6)}\n`).join('')}`;
for (const words of [
  'derivative -a 0.5 -c x -t t',
  'integral -a 0.5 -c x -s 0.1',
  'difference -a 0.4 -c x',
  'simulate -a 0.7 -i 1 --rhs=-k*y -p k=2 --steps 50',
  'simulate -a 0.8 -i 1 --drift=-x --diffusion 0.2 --steps 50 --paths 10 --seed 3',
])
  add('command', {
    [words]() {
      const backend = h.BackendManager.getCurrentBackend();
      const input = words.startsWith('simulate') ? '' : TABLE;
      const [header, ...rows] = command(`${words} --backend ${backend}`, input)
        .trim()
        .split(/\r?\n/);
      return [header, Float64Array.from(rows.flatMap((row) => row.split(',')))];
    },
  });

for (const name of ['caputo', 'grunwaldLetnikov', 'spectralDerivative'])
  add('TensorFlow.js', {
    [name]() {
      const [tf, fractional] = [require('@tensorflow/tfjs'), require('hpfracc/tfjs')];
      const x = tf.tensor1d([1, 3, 2, 5, 4, 7]);
      const apply = (values) => fractional[name](values, 0.5);
      const gradient = tf.grad((values) => apply(values).square().sum())(x);
      return [apply(x), gradient].map((each) => Float64Array.from(each.dataSync()));
    },
  });

module.exports = { CASES, command };
