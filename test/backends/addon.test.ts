import {
  createFractionalDerivative,
  mittagLeffler,
  solveFractionalOde,
  solveFractionalSde,
} from '../../src';
import { requireBackend } from '../../src/backends/devices';
import { nativeKernels } from '../../src/backends/native/kernels';
import { runToEnd } from '../../src/core/steps';
import { buildPlan } from '../../src/history/even/build-plan';
import { l1 } from '../../src/history/schemes/l1';
import { failure } from '../support/errors';
import { noise } from '../support/numbers';
import { runScript } from '../support/process';
import { addon } from '../support/targets';

describe('called directly, the addon checks what it is given', () => {
  const plan = (algorithm) => runToEnd(buildPlan(l1(1.5), algorithm, 256)).packed;
  const input = noise(200);
  const valid = () => [
    plan('multipole'),
    input,
    new Float64Array(200),
    200,
    1,
    1,
    undefined,
    false,
    false,
    0,
    1,
  ];

  test('a valid call runs', () => expect(addon.historySum(...valid())).toBe(true));

  test.each([
    ['no plan', 0, undefined],
    ['a short plan', 0, plan('multipole').subarray(0, -1)],
    ['an empty plan', 0, new Float64Array(0)],
    ['an FFT plan without a spectrum', 0, plan('fft')],
    ['float32 input', 1, new Float32Array(200)],
    ['a short output', 2, new Float64Array(199)],
    ['the input as output', 2, input],
    ['a length past the input', 3, 256],
    ['a length too short for the start', 3, 2],
    ['a stride that does not divide', 4, 3],
    ['a stride of 0', 4, 0],
    ['an unknown instruction set', 9, 3],
    ['no threads', 10, 0],
  ])('%s', (_, position, value) => {
    const args = valid().with(position, value);
    expect(() => addon.historySum(...args)).toThrow(failure('NATIVE', /./));
    expect(() => addon.startHistorySum(...args, () => {})).toThrow(failure('NATIVE', /./));
  });

  test.each([0, 1, 2, 3, 5, 6, 7, 8, 9, 10])('header field %d out of range', (field) => {
    for (const value of [-1, 0.5, 1e9, NaN]) {
      const args = valid();
      args[0][field] = value;
      expect(() => addon.historySum(...args)).toThrow(failure('NATIVE', 'plan'));
    }
  });
});

test('the other entry points refuse each argument that is missing or cut short', () => {
  const calls = [];
  const spy =
    (name) =>
    (...args) => (calls.push([name, args]), addon[name](...args));
  const kernels = nativeKernels({
    instructionSets: addon.instructionSets,
    ...Object.fromEntries(
      Object.keys(addon)
        .filter((name) => typeof addon[name] === 'function')
        .map((name) => [name, spy(name)]),
    ),
  });
  const backend = requireBackend('native');
  const spies = [
    'exponentialSum',
    'hartley',
    'mittagLeffler',
    'ensemble',
    'explicitOde',
    'resumeSum',
  ].map((name) => jest.spyOn(backend[name], 'run').mockImplementation(kernels[name].run));
  const options = { backend: 'native' };
  const op = createFractionalDerivative('marchaud', 0.5, options);
  op.compute([1, 2, 3], [0, 1, 3]);
  op.compute([1, 2, 3], 1, { boundary: 'periodic' });
  op.stream({ step: 1 }).push([1, 2, 3]);
  mittagLeffler(noise(9999), 0.5, 1, options);
  const problem = { ...options, alpha: 0.8, tSpan: [0, 1], steps: 9, params: { a: 1 } };
  solveFractionalOde({ ...problem, rhs: '-y', y0: 1 });
  solveFractionalSde({ ...problem, drift: '-x', diffusion: 1, x0: 1, paths: 3, keepPaths: true });
  for (const each of spies) each.mockRestore();

  expect(new Set(calls.map(([name]) => name)).size).toBe(6);
  for (const [name, args] of calls) {
    args.forEach((value, i) => {
      const wrong = value?.subarray ? ['x', value.subarray(0, -1)] : ['x'];
      for (const other of wrong)
        expect(() => addon[name](...args.with(i, other))).toThrow(failure('NATIVE', /./));
    });
  }
});

describe('the process', () => {
  const succeeds = (script, stdout) =>
    expect(runScript(script, { env: { HPFRACC_THREADS: '3' } })).toEqual({
      status: 0,
      stdout,
      stderr: '',
    });
  const inWorker = `
    const { Worker } = require('node:worker_threads');
    const { once } = require('node:events');
    const start = (body) => new Worker(
      'const { parentPort, workerData } = require("node:worker_threads");' +
      'const h = require(workerData); const op = h.createFractionalDerivative("caputo", 0.5);' +
      '(' + body + ')()', { eval: true, workerData: root });`;
  const forced = `{ alpha: 0.5, rhs: (t) => Math.sin(1e4 * t), y0: 0, tSpan: [0, 9], backend: 'native' }`;
  const endless = `{ data: new Float64Array(2 ** 24), shape: [16, 2 ** 20] }, 1, { algorithm: 'direct' }`;

  test('gets the same result from several workers, transferred without a copy', () => {
    succeeds(
      `${inWorker}
      const workers = [1, 2, 3, 4].map(() => start(async () => {
        const f = new Float64Array(3e5).map((_, i) => i);
        const results = [op.compute(f, 1), await op.computeAsync(f, 1)];
        parentPort.postMessage(results, results.map((result) => result.buffer));
        if (results.some((result) => result.length > 0)) throw new Error('copied');
      }));
      Promise.all(workers.map((worker) => once(worker, 'message'))).then((messages) =>
        console.log([...new Set(messages.flat(2).map((result) => result[40000].toFixed(9)))].join()));`,
      (400 / Math.sqrt(Math.PI)).toFixed(9),
    );
  });

  test.each([
    ['sync', 'for (;;) op.compute(f, 1);'],
    ['async', 'for (;;) await Promise.all([1, 2, 3, 4, 5].map(() => op.computeAsync(f, 1)));'],
    ['failing', 'for (f[9] = NaN; ; ) await op.computeAsync(f, 1).catch(() => {});'],
    ['calling back', `for (;;) h.solveFractionalOde(${forced});`],
    ['async calling back', `for (;;) await h.solveFractionalOdeAsync(${forced});`],
  ])('lives when workers are terminated during %s calls', (_, loop) => {
    succeeds(
      `${inWorker}
      Promise.all([0, 1].map(async () => {
        for (let round = 0; round < 10; round++) {
          const worker = start(async () => {
            const f = new Float64Array(2e5);
            op.compute(f, 1);
            parentPort.postMessage(0);
            ${loop}
          });
          await once(worker, 'message');
          await new Promise((resolve) => setTimeout(resolve, round));
          await worker.terminate();
        }
      })).then(() => console.log('alive'));`,
      'alive',
    );
  });

  test('does not wait for the async work of a terminated worker', () => {
    succeeds(
      `${inWorker}
      const worker = start(() => {
        op.compute([0, 1], 1);
        op.computeAsync(${endless});
        setTimeout(() => parentPort.postMessage(0), 1000);
      });
      once(worker, 'message').then(() => worker.terminate()).then(() => console.log('ended'));`,
      'ended',
    );
  });

  test('stays alive for a pending call, and then ends by itself', () => {
    succeeds(
      `h.createFractionalIntegral('RL', 0).computeAsync(Array(1e6).fill(2), 1).then((y) => console.log(y[5]))`,
      '2',
    );
  });

  test('can read files and exit while more calls are pending than libuv has threads', () => {
    succeeds(
      `const op = h.createFractionalDerivative('GL', 0.5);
      for (let i = 0; i < 6; i++) op.computeAsync(new Float64Array(2 ** 20), 1, { algorithm: 'direct' }).then(() => console.log('done'));
      setTimeout(() => require('node:fs').stat(root, () => { console.log('read'); process.exit(0); }), 1500);`,
      'read',
    );
  });
});
