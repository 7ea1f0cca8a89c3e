import { failure, readChoice, unexpected } from '../../core/errors';
import { MAX_VALUES } from '../../core/limits';
import {
  readFlag,
  readFraction,
  readFunction,
  readRecord,
  readSeed,
  readSignal,
  readWhole,
} from '../../core/options';
import { runInSlices, type Steps } from '../../core/steps';
import { ProgressBar } from '../../diagnostics/progress-bar';
import { dot, type Node, withRecording } from '../autograd/node';
import { pooled } from '../autograd/pool';
import { Tensor } from '../autograd/tensor';
import { inMode, Module, modulesOf, seedOf } from '../modules/module';
import { Random } from '../random';
import { Adam, Optimizer, SGD } from './optimizers';

export interface EpochReport {
  /** From 1. */
  epoch: number;
  loss: number;
  validationLoss?: number;
}

export interface FitOptions {
  /** The defaults are 100, 32 and 0.001. */
  epochs?: number;
  batchSize?: number;
  learningRate?: number;
  /** The default is `adam`. An optimizer of your own keeps its state from one fit to the next. */
  optimizer?: 'adam' | 'sgd' | Optimizer;
  /** Whether each epoch takes the samples in a new order, as it does by default. */
  shuffle?: boolean;
  /** Of the shuffling. By default it follows from the seed of the model. */
  seed?: number;
  /** The share of the samples, at the end of the data, that only the validation loss sees. */
  validationSplit?: number;
  /** Stops after so many epochs without a lower loss, the validation loss if there is one. The best parameters are put back. */
  patience?: number;
  signal?: AbortSignal;
  /** Shows the progress on standard error. */
  verbose?: boolean;
  onEpoch?: (report: EpochReport) => void;
}

export interface TrainingHistory {
  /** The mean over the batches of each epoch. */
  loss: number[];
  /** Empty without a validation split. */
  validationLoss: number[];
  /** The epoch with the least loss, counted from 1. */
  bestEpoch: number;
  stoppedEarly: boolean;
}

/** The mean loss over the samples with these numbers. The seed is new for each training batch, and fixed in validation. */
export type BatchLoss = (samples: Int32Array, seed: number) => Tensor;

export const FIT_NAMES = [
  'epochs',
  'batchSize',
  'learningRate',
  'optimizer',
  'shuffle',
  'seed',
  'validationSplit',
  'patience',
  'signal',
  'verbose',
  'onEpoch',
];

function readOptimizer(model: Module, { optimizer = 'adam', learningRate }: FitOptions): Optimizer {
  if (!(optimizer instanceof Optimizer)) {
    const name = readChoice('options.optimizer', optimizer, ['adam', 'sgd']);
    return new (name === 'adam' ? Adam : SGD)(model.parameters(), { learningRate });
  }
  if (learningRate !== undefined)
    throw failure(
      'NOT_SUPPORTED',
      'Expected learningRate or an optimizer of your own, received both. Set the rate on the optimizer.',
    );
  return optimizer;
}

/** The samples that are held out. */
function readSplit(given: unknown, samples: number): number {
  const share = readFraction('options.validationSplit', given ?? 0);
  const held = Math.round(share * samples);
  if (share === 0 || (held > 0 && held < samples)) return held;
  throw unexpected(
    'INVALID_VALUE',
    'options.validationSplit',
    `a share that leaves some of the ${samples} sample(s) on both sides`,
    share,
  );
}

function hasFiniteGradient({ gradient }: Node): boolean {
  return gradient === undefined || Number.isFinite(dot(gradient, gradient));
}

class Training {
  readonly history: TrainingHistory = {
    loss: [],
    validationLoss: [],
    bestEpoch: 0,
    stoppedEarly: false,
  };
  readonly bar: ProgressBar | undefined;
  private epoch = 0;
  private readonly epochs: number;
  private readonly batchSize: number;
  private readonly patience: number;
  private readonly shuffle: boolean;
  private readonly onEpoch: FitOptions['onEpoch'];
  private readonly optimizer: Optimizer;
  private readonly random: Random;
  private readonly modules: readonly Module[];
  private readonly trainingSet: Int32Array;
  private readonly validationSet: Int32Array;

  constructor(
    model: Module,
    samples: number,
    options: FitOptions,
    private readonly lossOf: BatchLoss,
  ) {
    const most = Number.MAX_SAFE_INTEGER;
    this.epochs = readWhole('options.epochs', options.epochs ?? 100, 1, most);
    this.batchSize = readWhole('options.batchSize', options.batchSize ?? 32, 1, most);
    this.patience =
      options.patience === undefined
        ? Infinity
        : readWhole('options.patience', options.patience, 1, most);
    this.shuffle = readFlag('options.shuffle', options.shuffle, true);
    this.onEpoch =
      options.onEpoch === undefined ? undefined : readFunction('options.onEpoch', options.onEpoch);
    this.bar = readFlag('options.verbose', options.verbose) ? new ProgressBar() : undefined;
    const used = samples - readSplit(options.validationSplit, samples);
    this.optimizer = readOptimizer(model, options);
    this.random = new Random(readSeed(options.seed ?? seedOf(model)));
    this.modules = modulesOf(model);
    const all = new Int32Array(samples).map((_, i) => i);
    [this.trainingSet, this.validationSet] = [all.subarray(0, used), all.subarray(used)];
  }

  *run(): Steps<TrainingHistory> {
    const { history, epochs, patience, optimizer, random } = this;
    const validationSeed = random.nextSeed();
    let least = Infinity;
    let best: Float64Array[] = [];
    for (let epoch = 1; epoch <= epochs && !history.stoppedEarly; epoch++) {
      this.epoch = epoch;
      if (this.shuffle) random.shuffle(this.trainingSet);
      const report: EpochReport = {
        epoch,
        loss: yield* this.meanLoss(this.trainingSet, (batch) => this.step(batch)),
      };
      history.loss.push(report.loss);
      if (this.validationSet.length > 0) {
        report.validationLoss = yield* this.meanLoss(this.validationSet, (batch) =>
          this.evaluate(batch, validationSeed, false).item(),
        );
        history.validationLoss.push(report.validationLoss);
      }
      if ((report.validationLoss ?? report.loss) < least) {
        [least, history.bestEpoch] = [report.validationLoss ?? report.loss, epoch];
        if (patience < Infinity) best = optimizer.slots.map(({ node }) => node.data.slice());
      }
      history.stoppedEarly = epoch < epochs && epoch - history.bestEpoch >= patience;
      this.show(epoch);
      this.onEpoch?.(report);
    }
    best.forEach((data, i) => {
      optimizer.slots[i].node.data.set(data);
      optimizer.slots[i].node.markChanged();
    });
    return history;
  }

  private *meanLoss(set: Int32Array, lossOf: (batch: Int32Array) => number): Steps<number> {
    let sum = 0;
    for (let at = 0; at < set.length; at += this.batchSize) {
      const batch = set.slice(at, at + this.batchSize);
      sum += lossOf(batch) * (batch.length / set.length);
      if (set === this.trainingSet && at + batch.length < set.length)
        this.show(this.history.loss.length + at / set.length);
      yield;
    }
    return sum;
  }

  /** The mode holds for one batch only, so that a prediction between two has no dropout. */
  private evaluate(batch: Int32Array, seed: number, training: boolean): Tensor {
    const loss: unknown = inMode(this.modules, training, () =>
      withRecording(training, () => pooled(() => this.lossOf(batch, seed))),
    );
    if (!(loss instanceof Tensor) || loss.data.length !== 1)
      throw unexpected('INVALID_TYPE', 'the loss', 'a tensor of one value', loss);
    if (!Number.isFinite(loss.data[0]))
      throw this.diverged(`The ${training ? '' : 'validation '}loss is ${loss.data[0]}`);
    return loss;
  }

  private step(batch: Int32Array): number {
    const { optimizer } = this;
    const loss = this.evaluate(batch, this.random.nextSeed(), true);
    optimizer.zeroGrad();
    loss.backward();
    if (!optimizer.slots.some(({ node }) => node.gradient))
      throw failure('INVALID_STATE', 'The loss depends on no parameter of the optimizer.');
    if (!optimizer.slots.every(({ node }) => hasFiniteGradient(node)))
      throw this.diverged('A gradient is NaN or overflows');
    optimizer.step();
    return loss.data[0];
  }

  private diverged(what: string): Error {
    const { history } = this;
    const message = `${what} in epoch ${this.epoch}, so training stopped before that step. Lower the learning rate, or rescale the data.`;
    return Object.assign(failure('NON_FINITE', message), { history });
  }

  private show(epochs: number): void {
    if (!this.bar) return;
    const { loss, validationLoss } = this.history;
    const figures = Object.entries({ loss, validation: validationLoss }).flatMap(([name, values]) =>
      values.slice(-1).map((value) => `${name} ${value.toPrecision(4)}`),
    );
    this.bar.update(
      epochs / this.epochs,
      [`epoch ${this.epoch}/${this.epochs}`, ...figures].join(', '),
    );
  }
}

const busy = new WeakSet<Module>();

/** @internal */
export async function runFit(
  model: Module,
  samples: number,
  options: FitOptions,
  loss: BatchLoss,
): Promise<TrainingHistory> {
  if (busy.has(model))
    throw failure('INVALID_STATE', 'This model is being fitted already. Await that fit first.');
  const signal = options.signal === undefined ? undefined : readSignal(options.signal);
  const training = new Training(model, samples, options, loss);
  busy.add(model);
  try {
    return await runInSlices(training.run(), signal);
  } finally {
    busy.delete(model);
    training.bar?.close();
  }
}

/**
 * Trains any module on a loss of your own, a batch at a time, and leaves the event loop free
 * between batches. `samples` is the number of samples to make batches of, 1 by default.
 *
 * @example
 * await fit(model, (batch) => mseLoss(model.forward(X.take(batch)), y.take(batch)), { samples: 1000 });
 */
export async function fit(
  model: Module,
  loss: BatchLoss,
  options: FitOptions & { samples?: number } = {},
): Promise<TrainingHistory> {
  if (!((model as unknown) instanceof Module))
    throw unexpected('INVALID_TYPE', 'model', 'a Module', model);
  const { samples, ...rest } = readRecord('options', options, [...FIT_NAMES, 'samples']);
  return runFit(
    model,
    readWhole('options.samples', samples ?? 1, 1, MAX_VALUES),
    rest,
    readFunction('loss', loss),
  );
}
