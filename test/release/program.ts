// A user's program, typed against the declarations of release 0.1.0. It is compiled and never run.
// If it stops compiling, so do theirs: mend the declarations, not this file.

import type { Transform } from 'node:stream';

import * as tf from '@tensorflow/tfjs';
import * as hp from 'hpfracc';
import * as cluster from 'hpfracc/cluster';
import * as ml from 'hpfracc/ml';
import * as plot from 'hpfracc/plot';
import * as fractional from 'hpfracc/tfjs';

/** Compiles if each value is a T. */
declare function is<T>(...values: T[]): void;
/** Any value of the type. */
declare function some<T>(): T;

type Pair = [number, number];
type Path = string | URL;
type Nd<Data = Float64Array> = { data: Data; shape: number[] };

const f = new Float64Array(8);
const rows = [
  [1, 2],
  [3, 4],
];
const signal = some<AbortSignal>();
const tSpan = [0, 1] as const;
const backend = some<'auto' | 'js' | 'native' | 'gpu'>();

export function values(): void {
  is<hp.Samples>(
    [1],
    [1] as const,
    f,
    new Int32Array(1),
    new BigInt64Array(1),
    new BigUint64Array(1),
  );
  is<hp.FloatArray>(f, new Float32Array(1));
  is<hp.NestedSamples>(rows, [rows], [f]);
  is<hp.NdArray>(some<Nd>());
  is<hp.MathMatrix>({ size: () => [2, 2], toArray: () => rows });
  is<hp.Grid>(0.1, f, [0, 1], some<hp.MathMatrix>());
  is<hp.Values>(1, f, rows, some<Nd>(), some<hp.MathMatrix>());
  is<hp.Input>(f, rows, Math.sin, some<Nd<Float32Array>>(), some<hp.MathMatrix>());
  is<hp.RealFunction>(Math.sin);
  is<Float64Array>(some<hp.Output<number[]>>(), some<hp.Mapped<number[]>>(), hp.linspace(0, 1, 5));
  const order: hp.FractionalOrder = new hp.FractionalOrder(0.5);
  is<hp.Order>(0.5, order, new hp.FractionalOrder(order));
  is<number>(order.alpha, order.integerPart, order.fractionalPart, order.valueOf());
  is<boolean>(
    order.isInteger,
    hp.validateFractionalOrder('x'),
    hp.validateFunction(1),
    hp.validateTensorInput(null),
  );
  is<string>(order.toString(), hp.version);
}

export async function operators(): Promise<void> {
  const options: hp.OperatorOptions = {
    backend,
    algorithm: some<'auto' | 'direct' | 'fft' | 'multipole'>(),
    scheme: some<string>(),
    axis: 0,
    precision: some<32 | 64>(),
    atTerminal: some<'finite' | 'limit'>(),
    side: some<'left' | 'right'>(),
    boundary: some<'zero' | 'periodic'>(),
    axes: [0, 1] as const,
    lambda: 1,
    beta: 0.5,
    theta: 0,
    normalization: 1,
  };
  is<hp.Algorithm>('auto');
  is<hp.DerivativeName>('caputo', some<string>());
  is<hp.IntegralName>('RL', some<string>());
  is<hp.Options>({ ...options, out: f }, { out: some<Nd>() });
  is<hp.AsyncOptions<Float32Array>>({ signal, out: new Float32Array(8) });
  is<Float64Array>(
    hp.optimizedCaputo(0.1, f, 0.5),
    hp.optimizedCaputo(f, Math.sin, 0.5, options),
    hp.optimizedRiemannLiouville(f, [1, 2], 0.5, options),
    hp.optimizedGrunwaldLetnikov(f, f, 0.5, options),
    hp.riemannLiouvilleIntegral(f, f, 0.5, options),
  );
  is<Float32Array>(hp.optimizedCaputo(0.1, f, 0.5, { out: new Float32Array(8) }));
  is<Nd>(hp.optimizedCaputo(0.1, rows, 0.5), hp.optimizedCaputo(0.1, some<Nd>(), 0.5));

  const operator: hp.FractionalOperator = hp.createFractionalDerivative('caputo', 0.5);
  is<hp.FractionalOperator>(
    hp.createFractionalDerivative('RL', some<hp.Order>(), options),
    hp.createFractionalIntegral('RL', 0.5, options),
    hp.createRieszFisherOperator(0.5, options),
    new hp.CaputoIntegral(0.5, options),
  );
  is<{
    kind: 'derivative' | 'integral';
    definition: string;
    order: hp.FractionalOrder;
    convergenceOrder: number;
  }>(operator);
  is<Float64Array>(operator.compute(f, 0.1), await operator.computeAsync(Math.sin, f, { signal }));
  is<Nd>(operator.compute(rows, [0.1, f], options));

  const stream: hp.FractionalStream = operator.stream({ step: 1 });
  const state: hp.StreamState = stream.save();
  is<{
    format: string;
    version: number;
    operator: string;
    count: number;
    samples: readonly number[];
    tree: readonly number[];
    checksum: string;
  }>(state);
  is<hp.StreamOptions>({ step: 1, state, backend });
  is<Float64Array>(stream.push(1), stream.push(f));
  is<number>(stream.count);
  is<Transform>(stream.toTransform(), stream.toTransform({ binary: true }));

  is<hp.VariableOrder>(Math.sin, f);
  const variable: hp.VariableOrderOperator = hp.createVariableOrderDerivative(
    'caputo',
    (t) => t / 2,
  );
  is<{ kind: string; definition: string }>(hp.createVariableOrderIntegral('RL', f, options));
  is<Float64Array>(
    variable.compute(f, 0.1, options),
    await variable.computeAsync(f, f, { signal }),
  );

  is<hp.ElementaryFunction>({ power: 1 }, { exp: 1 }, { sin: 1 }, { cos: 1 });
  is<number>(hp.exactFractionalDerivative('caputo', { power: 2 }, 1, 0.5));
  is<Float64Array>(hp.exactFractionalIntegral({ exp: 2 }, f, 0.5));

  is<string[]>(hp.getAvailableMethods());
  const method: hp.MethodProperties = hp.getMethodProperties('caputo');
  is<{ name: string; derivative: hp.DefinitionProperties; integral?: hp.DefinitionProperties }>(
    method,
  );
  is<{ maxOrder: number; options: readonly string[]; requiredOptions: readonly string[] }>(
    method.derivative,
  );
  const scheme: hp.SchemeProperties = method.derivative.schemes[0];
  is<boolean>(scheme.uneven, scheme.periodic, scheme.streams, scheme.needsFunction);
  is<number>(scheme.maxOrder, scheme.convergenceOrder(0.5), scheme.name.length);

  const estimate: hp.ErrorEstimate = hp.estimateError(operator, Math.sin, f);
  is<{ result: Float64Array; error: Float64Array; maxError: number; observedOrder: number }>(
    estimate,
  );
  is<hp.ConvergenceOptions>({ span: tSpan, exact: Math.cos, steps: 8, levels: 3 });
  const study: hp.ConvergenceStudy = hp.convergenceStudy(operator, Math.sin, { span: [0, 1] });
  is<Record<'steps' | 'step' | 'error' | 'order', number>>(study.rows[0]);
  is<number>(study.observedOrder, study.expectedOrder);
}

export async function specialFunctions(): Promise<void> {
  for (const each of [
    hp.gammaFunction,
    hp.logGamma,
    hp.reciprocalGamma,
    hp.digamma,
    hp.factorialFractional,
  ]) {
    is<number>(each(1));
    is<Float64Array>(each([1]));
    is<Nd>(each(rows));
  }
  for (const each of [
    hp.betaFunction,
    hp.binomialCoefficient,
    hp.generalizedBinomial,
    hp.pochhammerSymbol,
  ]) {
    is<number>(each(1, 2));
    is<Float64Array>(each(f, 2), each(1, f));
  }
  is<number>(
    hp.hypergeometricSeries(1, 2, 3, 0.5),
    hp.hypergeometricPfq([1], f, 0.5),
    hp.mittagLeffler(1, 0.5),
    hp.mittagLefflerFunction(0.5, 1),
  );
  const options: hp.MittagLefflerOptions = { gamma: 2, derivative: 1, backend };
  is<hp.MittagLefflerAsyncOptions>({ ...options, signal });
  is<Float64Array>(
    hp.mittagLeffler(f, 0.5, 1, options),
    await hp.mittagLefflerAsync(f, 0.5, 1, { signal }),
  );
  is<hp.ComplexValues>({ re: f, im: 1 });
  is<{ re: number; im: number }>(
    hp.mittagLeffler({ re: 1, im: 1 }, 0.5),
    some<hp.MappedComplex<{ re: number; im: number }>>(),
  );
  is<{ re: Float64Array; im: Float64Array }>(hp.mittagLeffler({ re: f, im: 1 }, 0.5));
}

export function signals(): void {
  is<hp.TimeSeries>(f, rows, some<Nd>());
  const options: hp.DifferenceOptions = {
    window: 3,
    threshold: 0.1,
    axis: 0,
    precision: 32,
    backend,
  };
  is<hp.InverseDifferenceOptions>({ window: 3, threshold: 0.1, axis: 0, history: f });
  is<Float64Array>(
    hp.fractionalDifference(f, 0.4),
    hp.inverseFractionalDifference(f, 0.4, { history: f }),
  );
  is<Nd>(hp.fractionalDifference(rows, 0.4, options));

  const adf: hp.AdfOptions = {
    regression: some<'n' | 'c' | 'ct'>(),
    maxLag: 3,
    autoLag: some<'aic' | 'bic' | 'none'>(),
  };
  const result: hp.AdfResult = hp.adfTest(f, adf);
  is<Record<'statistic' | 'pValue' | 'usedLag' | 'observations', number>>(result, hp.adfTest(f));
  is<Record<'1%' | '5%' | '10%', number>>(result.criticalValues);
  const search: hp.StationaryOrderOptions = {
    ...adf,
    lower: 0,
    upper: 1,
    tolerance: 0.01,
    pValue: 0.05,
    window: 9,
    threshold: 0.1,
  };
  const found: hp.StationaryOrder = hp.findStationaryOrder(f, search);
  is<{ order: number; test: hp.AdfResult }>(found, hp.findStationaryOrder(f));

  is<hp.GradientOptions>({ definition: 'GL', step: some<number | Pair>(), side: 'left' });
  const gradient: hp.Gradient = hp.fractionalGradient(rows, 0.5, { step: [1, 2] });
  is<Nd>(gradient.x, gradient.y, gradient.magnitude);

  is<hp.Noise>(
    { type: 'brownian' },
    { type: 'fbm', hurst: 0.7 },
    { type: 'levy', stability: 1.5, skewness: 0 },
    { type: 'ornstein_uhlenbeck', rate: 1 },
  );
  is<hp.FbmOptions>({ hurst: 0.7, steps: 8, paths: 2, tEnd: 1, seed: 1, firstPath: 0, backend });
  is<hp.NoiseOptions>({
    noise: some<hp.Noise>(),
    noises: 2,
    steps: 8,
    paths: 2,
    tEnd: 1,
    seed: 1,
    firstPath: 0,
    backend,
  });
  is<Nd>(hp.fractionalBrownianMotion({ hurst: 0.7, steps: 8 }), hp.noiseIncrements({ steps: 8 }));
}

const control: hp.AsyncControl = { signal, onProgress: (fraction) => is<number>(fraction) };
const params: hp.Params = { k: 1 };
const ode = { alpha: 0.5, rhs: '-y', y0: 1, tSpan, steps: 8 };
const sde = { alpha: 0.8, drift: '-x', diffusion: 0.1, x0: 1, tSpan, steps: 8 };

export async function odes(): Promise<void> {
  is<hp.Formula>('-y', 1);
  is<hp.OdeScheme>('explicit-rectangle', 'pece', 'implicit-rectangle', 'trapezoid', 'bdf2', 'l1');
  const term: hp.OdeTerm = { order: 0.2, coefficient: 1, equation: 0 };
  const rhs: hp.OdeFunction<number> = (t: number, y: Float64Array, { k }: hp.Params) =>
    t - k * y[0];
  is<hp.OdeProblem>(
    {
      ...ode,
      rhs,
      jacobian: () => rows,
      events: [rhs, 'y - 1'],
      step: 0.1,
      grading: 2,
      params,
      backend,
    },
    {
      alpha: [1.5, 0.5],
      rhs: ['y2', 0],
      y0: f,
      initialDerivatives: [[0, 1]],
      terms: [term],
      tSpan,
      tolerance: 1e-6,
      maxSteps: 99,
      scheme: 'trapezoid',
      jacobian: [
        [0, '1'],
        [0, 0],
      ],
    },
    { ...ode, alpha: some<hp.Order>(), rhs: (t, y, { k }) => [t * k, y[0]], jacobian: 'numeric' },
  );
  const solution: hp.OdeSolution = hp.solveFractionalOde({ ...ode, rhs: (t, y) => t - y[0] });
  const stats: hp.OdeStats = solution.stats;
  is<{ t: Float64Array; y: Nd; event?: { index: number; t: number } }>(
    solution,
    await hp.solveFractionalOdeAsync(ode, control),
  );
  is<{ steps: number; evaluations: number; newtonIterations: number; errorEstimate?: number }>(
    stats,
  );
  is<number | undefined>(
    solution.event?.t,
    stats.errorEstimate,
    some<hp.OdeError>().completed?.length,
  );
  const sweep: hp.OdeSweep = { ...ode, params: [params] };
  is<hp.OdeSolution[]>(
    hp.solveFractionalOde(sweep),
    await hp.solveFractionalOdeAsync(sweep, control),
  );
  is<Error & { time: number; solution: hp.OdeSolution; completed?: hp.OdeSolution[] }>(
    some<hp.OdeError>(),
  );
  is<hp.OdeError['code']>('ERR_HPFRACC_BLOW_UP', 'ERR_HPFRACC_NO_CONVERGENCE');
}

export async function sdes(): Promise<void> {
  const drift: hp.SdeFunction<number> = (t: number, x: Float64Array, { k }: hp.Params) =>
    t - k * x[0];
  is<hp.SdeProblem>(
    {
      ...sde,
      drift,
      diffusion: () => rows,
      noises: 2,
      increments: some<Nd>(),
      step: 0.1,
      params,
      backend,
    },
    {
      alpha: [0.8, 1],
      noiseOrder: [0.7, 1],
      drift: ['-x1', 0],
      diffusion: [
        ['x1', 0],
        [0, 1],
      ],
      correlation: rows,
      x0: f,
      tSpan,
      paths: 9,
      firstPath: 1,
      seed: 1,
      noise: some<hp.Noise>(),
      keepPaths: true,
      quantiles: [0.5],
      every: 2,
      onNonFinite: some<'throw' | 'exclude'>(),
    },
  );
  const solution: hp.SdeSolution = hp.solveFractionalSde({ ...sde, drift: (t, x) => [t - x[0]] });
  is<{
    t: Float64Array;
    mean: Nd;
    variance: Nd;
    final: Nd;
    seed: number;
    failed: { paths: number[]; times: number[] };
    sampleTimes?: Float64Array;
    paths?: Nd;
    quantiles?: Nd;
  }>(solution, await hp.solveFractionalSdeAsync(sde, control));
  is<Float64Array | undefined>(
    solution.sampleTimes,
    solution.paths?.data,
    solution.quantiles?.data,
  );
}

export function backends(): void {
  is<hp.BackendType>(
    hp.BackendType.AUTO,
    hp.BackendType.JS,
    hp.BackendType.NATIVE,
    hp.BackendType.GPU,
    backend,
  );
  is<hp.Backend>('js', 'native', 'gpu');
  is<hp.BackendType>(
    hp.BackendManager.getCurrentBackend(),
    ...hp.BackendManager.getAvailableBackends(),
  );
  is<boolean>(hp.BackendManager.isBackendAvailable(backend));
  hp.BackendManager.setBackend(backend);
  hp.BackendManager.setThreads(2);
  const info: hp.BackendInfo = hp.BackendManager.getInfo();
  is<{
    backend: hp.Backend;
    instructionSet: hp.InstructionSet | null;
    threads: number;
    gpu: string | null;
  }>(info);
  is<string | undefined>(info.unavailable.gpu);
  is<hp.Precision>(32, 64, hp.getDefaultPrecision());
  hp.setDefaultPrecision(32);

  const options: hp.SelectorOptions = { enableLearning: true, clock: Date.now };
  const selector: hp.IntelligentBackendSelector = new hp.IntelligentBackendSelector(options);
  const calibration: hp.CalibrationOptions = { maxSize: 99 };
  hp.BackendManager.setSelector(hp.calibrateSelector(hp.BackendManager.getSelector(), calibration));
  const workload: hp.WorkloadCharacteristics = {
    operationType: 'fractional_derivative',
    dataSize: 9,
    dataShape: [9],
    requiresGradient: false,
    algorithm: 'fft',
    precision: 64,
    async: true,
  };
  selector.record(workload, selector.selectBackend(workload), 1);
  selector.saveProfile(some<Path>());
  is<boolean>(selector.loadProfile(some<Path>()), selector.enableLearning);
  const explanation: hp.Explanation = selector.explain(workload);
  const estimate: hp.BackendEstimate = explanation.estimates[0];
  is<{ backend: hp.Backend; reason: string }>(explanation);
  is<{
    backend: hp.Backend;
    milliseconds: number;
    samples: number;
    transferBytes: number;
    unavailable?: string;
  }>(estimate);
  is<{
    kernel: string;
    backend: hp.Backend;
    size: number;
    milliseconds: number;
    async: boolean;
    error?: unknown;
  }>(some<hp.KernelEvent>());
}

export function utilities(): void {
  const options: hp.LoggingOptions = { level: some<'info' | 'DEBUG'>(), logFile: some<Path>() };
  is<hp.Logger>(hp.setupLogging(), hp.setupLogging(options), hp.getLogger());
  const logger = hp.getLogger('name');
  for (const log of [logger.debug, logger.info, logger.warning, logger.warn, logger.error])
    log('text');

  const monitor: hp.PerformanceMonitor = new hp.PerformanceMonitor();
  const timer: hp.Timer = monitor.timer('name');
  is<Disposable>(timer);
  is<number>(
    timer.stop(),
    monitor.timer('name', () => 1),
    monitor.getTiming('name') ?? 0,
  );
  const statistics: hp.TimingStatistics | undefined = monitor.getStatistics('name');
  is<Record<'count' | 'total' | 'last' | 'min' | 'max', number> | undefined>(statistics);
  monitor.reset();
  is<(x: number) => number>(hp.timingDecorator(Math.sin), hp.memoryUsageDecorator(Math.sin));
  hp.timingDecorator(Math.sin, (report) => is<hp.TimingReport>(report));
  hp.memoryUsageDecorator(Math.sin, (report) => is<hp.MemoryReport>(report));
  is<{ function: string; milliseconds: number }>(some<hp.TimingReport>());
  is<{ function: string; rss: number; heapUsed: number; arrayBuffers: number }>(
    some<hp.MemoryReport>(),
  );
}

export function tensors(): void {
  const options: ml.TensorOptions = { shape: [2, 4], requiresGrad: true };
  const x: ml.Tensor = ml.tensor(f, options);
  const other = some<ml.TensorLike>();
  is<ml.TensorLike>(x, 1, f, rows, some<Nd>());
  is<ml.OrderLike>(x, some<hp.Order>());
  is<{ data: Float64Array; shape: readonly number[]; requiresGrad: boolean; grad: ml.Tensor }>(x);
  is<ml.Tensor>(
    x.add(other),
    x.sub(other),
    x.mul(other),
    x.div(other),
    x.pow(other),
    x.matmul(other),
  );
  is<ml.Tensor>(
    x.neg().square().sqrt().abs().exp().log().sin().cos(),
    x.relu().tanh().sigmoid().softplus().detach(),
  );
  is<ml.Tensor>(
    x.softmax().softmax(0).logSoftmax(0).norm(),
    x.sum().sum(0, true).mean(0, true).max(0, true),
  );
  is<ml.Tensor>(x.reshape([8]).transpose().transpose(0, 1), x.slice(1).slice(0, 1, 0).take([0]));
  is<ml.Tensor>(
    ml.concat([x, f], 0),
    ml.stack([x, f], 0),
    ml.randn([2], { seed: 1, requiresGrad: true }),
  );
  is<number>(ml.noGrad(() => x.item()));
  is<Nd>(x.toNdArray());
  const backward: ml.BackwardOptions = { gradient: other, retainGraph: true };
  x.backward();
  x.backward(backward);
  x.zeroGrad();

  const axis: ml.AxisOptions = { axis: 0, step: 0.1 };
  for (const each of [ml.caputo, ml.grunwaldLetnikov, ml.fractionalIntegral])
    is<ml.Tensor>(each(other, 0.5), each(x, x, axis));
  const spectral: ml.SpectralOptions = { kernel: 'riesz', lambda: 1, step: 0.1 };
  is<ml.Tensor>(
    ml.mittagLeffler(x, 0.5),
    ml.mittagLeffler(other, x, x),
    ml.SpectralFractionalDerivative.apply(x, 0.5),
    ml.SpectralFractionalDerivative.apply(x, x, -1, 'fft', spectral),
  );
  is<ml.Loss>(ml.mseLoss, ml.maeLoss, ml.huberLoss, ml.crossEntropyLoss, ml.binaryCrossEntropyLoss);
  is<ml.Tensor>(ml.mseLoss(f, other), ml.huberLoss(f, other, 1));
}

class OwnDrift extends ml.Module {
  readonly layer: ml.Linear = new ml.Linear({ inputDim: 1, outputDim: 1 });

  forward(t: ml.Tensor, x: ml.Tensor): ml.Tensor {
    return this.layer.forward(x).add(t).add(this.layer.weight).add(this.layer.bias);
  }
}

export async function models(): Promise<void> {
  const bounds: ml.BoundedAlphaOptions = { alphaInit: 0.5, alphaMin: 0.1, alphaMax: 0.9 };
  const alpha: ml.BoundedAlphaParameter = new ml.BoundedAlphaParameter(bounds);
  is<{ rho: ml.Tensor; alphaMin: number; alphaMax: number; value(): ml.Tensor }>(alpha);
  const order: ml.OrderOptions = {
    fractionalOrder: some<number | ml.BoundedAlphaParameter>(),
    learnableOrder: true,
  };
  is<ml.Activation>('relu', 'tanh', 'sigmoid', 'softplus', 'linear');
  const linear: ml.LinearOptions = { inputDim: 2, outputDim: 1, seed: 1 };
  const layers: ml.MlpOptions = {
    ...linear,
    hiddenDims: [4],
    activation: 'tanh',
    dropoutRate: 0.1,
  };
  const mlp: ml.Mlp = new ml.Mlp(layers).train().train(false);
  is<{ training: boolean; layers: readonly ml.Linear[] }>(mlp);
  mlp.zeroGrad();
  mlp.save(some<Path>());
  mlp.loadParameters(some<Path>());

  const common: ml.OptimizerOptions = {
    learningRate: 0.1,
    weightDecay: 0,
    fractionalOrder: 0.9,
    memory: 4,
  };
  const adam: ml.AdamOptions = { ...common, beta1: 0.9, beta2: 0.99, epsilon: 1e-8 };
  const sgd: ml.SgdOptions = { ...common, momentum: 0.9 };
  const optimizer: ml.Optimizer = new ml.Adam(mlp.parameters(), adam);
  optimizer.learningRate /= 2;
  optimizer.zeroGrad();
  optimizer.step();
  is<ml.FitOptions['optimizer']>('adam', 'sgd', new ml.SGD(mlp.parameters(), sgd));
  const training: ml.FitOptions = {
    epochs: 1,
    batchSize: 2,
    learningRate: 0.1,
    optimizer,
    shuffle: true,
    seed: 1,
    validationSplit: 0.1,
    patience: 2,
    signal,
    verbose: false,
    onEpoch: (report: ml.EpochReport) =>
      is<number>(report.epoch, report.loss, report.validationLoss ?? 0),
  };
  const loss: ml.BatchLoss = (samples: Int32Array, seed: number) =>
    mlp.forward(rows).take(samples).mul(seed);
  const history: ml.TrainingHistory = await ml.fit(mlp, loss, { ...training, samples: 2 });
  is<{ loss: number[]; validationLoss: number[]; bestEpoch: number; stoppedEarly: boolean }>(
    history,
  );

  const shape: ml.NetworkOptions = { ...layers, ...order };
  const network: ml.FractionalNeuralNetwork = new ml.FractionalNeuralNetwork(shape);
  is<ml.LossName>('mse', 'mae', 'huber');
  const fitting: ml.NetworkFitOptions = { ...training, loss: some<ml.LossName | ml.Loss>() };
  is<ml.TrainingHistory>(await network.fit(rows, f), await network.fit(rows, f, fitting));
  is<Nd>(
    network.predict(rows),
    network.forward(rows).toNdArray(),
    network.mlp.forward(rows).toNdArray(),
  );

  const edges: ml.EdgeList = { nodes: 5, edges: rows, weights: f };
  is<ml.Adjacency>(edges, rows, some<Nd>(), some<ml.Tensor>(), some<hp.MathMatrix>());
  const graph: ml.Graph = new ml.Graph(edges);
  const filter: ml.GraphConvolutionOptions = {
    ...linear,
    ...order,
    activation: 'relu',
    tolerance: 1e-6,
  };
  const convolution: ml.FractionalGraphConvolution = new ml.FractionalGraphConvolution(filter);
  is<ml.Tensor>(
    convolution.forward(graph, rows),
    convolution.forward(rows, rows),
    convolution.weight,
    convolution.bias,
  );

  const dynamics: ml.DynamicsFunction = (t, x) => x.mul(t);
  is<ml.Dynamics>(dynamics, new OwnDrift(), 0.1);
  const equation: ml.EquationOptions = {
    ...order,
    stateDim: 1,
    drift: dynamics,
    hiddenDims: [4],
    activation: 'tanh',
    timeDependent: true,
    seed: 1,
  };
  const solve: ml.SolveOptions = { x0: 1, tSpan, steps: 8, step: 0.1 };
  const odeOptions: ml.NeuralOdeOptions = {
    ...equation,
    scheme: some<'explicit-rectangle' | 'pece'>(),
  };
  const odeFit: ml.OdeFitOptions = { ...training, tSpan, loss: 'mse' };
  const neuralOde: ml.NeuralFractionalOde = new ml.NeuralFractionalOde(odeOptions);
  const sdeOptions: ml.NeuralSdeOptions = { ...equation, diffusion: 0.1, noiseOrder: 0.8 };
  const sdeFit: ml.SdeFitOptions = {
    ...training,
    tSpan,
    loss: some<'likelihood' | 'moment' | 'pathwise'>(),
    increments: rows,
  };
  const simulate: ml.SimulateOptions = { ...solve, paths: 2, seed: 1, increments: rows };
  const neuralSde: ml.NeuralFractionalSde = new ml.NeuralFractionalSde(sdeOptions);
  is<ml.Tensor>(
    neuralOde.simulate(solve),
    neuralOde.drift(0, f),
    neuralSde.simulate(simulate),
    neuralSde.diffusion(0, f),
    neuralSde.negativeLogLikelihood(rows, { tSpan }),
  );
  is<ml.TrainingHistory>(await neuralOde.fit(rows, odeFit), await neuralSde.fit(rows, sdeFit));
  is<number>(graph.nodes);
  is<ml.Module & { fractionalOrder: number }>(
    ml.FractionalNeuralNetwork.load(some<Path>()),
    ml.FractionalGraphConvolution.load(some<Path>()),
    ml.NeuralFractionalOde.load(some<Path>()),
    ml.NeuralFractionalSde.load(some<Path>()),
  );
}

export function tensorFlow(): void {
  const x = tf.tensor1d([1, 2]);
  is<fractional.TfOrder>(0.5, tf.scalar(0.5));
  const options: fractional.TfSpectralOptions = { axis: 0, kernel: 'riesz', lambda: 1, step: 0.1 };
  is<tf.Tensor1D>(
    fractional.caputo(x, 0.5),
    fractional.grunwaldLetnikov(x, tf.scalar(0.5), { axis: 0, step: 0.1 }),
    fractional.spectralDerivative(x, 0.5, options),
  );
  const args: fractional.FractionalLayerArgs = {
    ...options,
    definition: 'caputo',
    alphaInit: 0.5,
    inputShape: [2],
  };
  const layer: fractional.FractionalLayer = new fractional.FractionalLayer(args);
  tf.sequential({ layers: [layer, new fractional.FractionalLayer()] });
  is<number>(layer.fractionalOrder);
}

export async function plots(): Promise<void> {
  const options: plot.PlotOptions = { title: 'a', xLabel: 'b', yLabel: 'c', width: 9, height: 9 };
  const named: plot.NamedSeries = { f };
  const series: plot.SeriesPlotOptions = { ...options, dates: false, panels: true };
  const derivatives: plot.DerivativePlotOptions = { ...options, panels: true, definition: 'RL' };
  const fan: plot.EnsembleFanOptions = { ...options, component: 0 };
  const portrait: plot.PhasePortraitOptions = { ...options, components: [0, 1] };
  const study = some<hp.ConvergenceStudy>();
  const spec: plot.PlotSpec = plot.seriesPlot(0.1, f);
  is<Record<string, unknown>>(
    plot.seriesPlot(f, named, series),
    plot.spectrumPlot(0.1, named, options),
    plot.derivativePlot(f, Math.sin, [0.5], derivatives),
    plot.ensembleFan(some<hp.SdeSolution>(), fan),
    plot.phasePortrait(some<hp.OdeSolution>(), portrait),
    plot.convergencePlot(study),
    plot.convergencePlot({ study }, options),
    plot.trainingPlot(some<ml.TrainingHistory>(), options),
    plot.trainingPlot({ loss: [1] }),
  );
  is<string>(await plot.toSvg(spec));
  is<Promise<void>>(plot.savePlot(spec, some<Path>()));
}

export async function clusters(): Promise<void> {
  const connection: cluster.ConnectionOptions = {
    redis: some<string | { port: number }>(),
    queue: 'a',
  };
  const options: cluster.ClusterOptions = {
    ...connection,
    ...control,
    runId: 'b',
    timeLimit: 9,
    patience: 9,
    jobSize: 9,
  };
  const forOdes: cluster.OdeClusterOptions = { ...options, every: 2 };
  const forSdes: cluster.SdeClusterOptions = { ...options, keepFinal: true };
  const sweep: cluster.SdeSweep = { ...sde, params: [params] };
  is<hp.OdeSolution>(await cluster.solveFractionalOdeOnCluster(ode, forOdes));
  is<hp.OdeSolution[]>(
    await cluster.solveFractionalOdeOnCluster({ ...ode, params: [params] }, forOdes),
  );
  is<hp.SdeSolution>(await cluster.solveFractionalSdeOnCluster(sde, forSdes));
  is<hp.SdeSolution[]>(await cluster.solveFractionalSdeOnCluster(sweep, forSdes));
  const work: cluster.WorkerOptions = {
    ...connection,
    maxWork: 9,
    lockDuration: 9,
    onError: (error) => is<Error>(error),
  };
  const worker: cluster.ClusterWorker = await cluster.startWorker(work);
  is<Promise<void>>(worker.close());
}
