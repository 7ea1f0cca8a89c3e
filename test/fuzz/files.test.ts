import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import fc from 'fast-check';

import { createFractionalDerivative, IntelligentBackendSelector } from '../../src';
import { readBaseline } from '../../src/cli/bench/baseline';
import { readSeries } from '../../src/cli/table/series';
import { Source } from '../../src/cli/table/source';
import { execute } from '../../src/cluster/execute';
import { decodePart, encodePart } from '../../src/cluster/protocol';
import { checksumOf } from '../../src/host/stored';
import {
  FractionalGraphConvolution,
  FractionalNeuralNetwork,
  NeuralFractionalOde,
  NeuralFractionalSde,
} from '../../src/ml';
import { useFolder } from '../support/folder';
import { noise } from '../support/numbers';
import { EFFORT, holds, SEED, unlessRefused } from '../support/random-tests';

const inFolder = useFolder();
const fixture = (name) => readFileSync(join(__dirname, '../fixtures', name), 'utf8');

function written(contents) {
  writeFileSync(inFolder('file'), contents);
  return inFolder('file');
}

const ODD_VALUES = [
  undefined,
  null,
  true,
  0,
  -1,
  0.5,
  3,
  1e10,
  1e308,
  '',
  'x',
  '__proto__',
  [],
  [[]],
  [null],
  {},
  { length: 1e9 },
  { toString: 1, valueOf: 1 },
];

/** The same JSON with one or two values, at any depth, replaced or removed. */
function tampered(original) {
  const paths = (value) => [
    [],
    ...(value && typeof value === 'object'
      ? Object.keys(value)
          .slice(0, 12)
          .flatMap((key) => paths(value[key]).map((path) => [key, ...path]))
      : []),
  ];
  const replace = (value, [key, ...rest], other) =>
    key === undefined
      ? other
      : value && typeof value === 'object'
        ? Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
            [key]: replace(value[key], rest, other),
          })
        : value;
  return fc
    .array(fc.tuple(fc.constantFrom(...paths(original).slice(1)), fc.constantFrom(...ODD_VALUES)), {
      minLength: 1,
      maxLength: 2,
    })
    .map((changes) =>
      JSON.parse(
        JSON.stringify(
          changes.reduce((value, [path, other]) => replace(value, path, other), original),
        ),
      ),
    );
}

/** The same bytes with a few runs of them replaced. */
function garbled(bytes, insertions = fc.uint8Array({ maxLength: 3 })) {
  return fc
    .array(fc.tuple(fc.nat(bytes.length), fc.nat(4), insertions), { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (all, [at, cut, added]) =>
          Buffer.concat([all.subarray(0, at), Buffer.from(added), all.subarray(at + cut)]),
        bytes,
      ),
    );
}

/** Tampering that the checksum does not catch, so that it reaches the reader behind. */
function resealed(text) {
  const file = JSON.parse(text);
  return fc.oneof(
    tampered(file.contents).map((contents) =>
      JSON.stringify({ ...file, contents, checksum: checksumOf(contents) }),
    ),
    tampered(file).map((each) => JSON.stringify(each)),
  );
}

describe.each([
  ['network', FractionalNeuralNetwork],
  ['graph', FractionalGraphConvolution],
  ['ode', NeuralFractionalOde],
  ['sde', NeuralFractionalSde],
])('a saved %s', (name, Model) => {
  const text = fixture(`models-v1/${name}.json`);
  const valuesOf = (path) =>
    Model.load(path)
      .parameters()
      .map(({ data }) => data);

  holds('with other contents opens or is refused', 200, [resealed(text)], (contents) =>
    unlessRefused(() => valuesOf(written(contents))),
  );

  holds(
    'with damaged bytes never opens with other values',
    100,
    [garbled(Buffer.from(text))],
    async (bytes) => {
      expect([undefined, valuesOf(written(text))]).toContainEqual(
        await unlessRefused(() => valuesOf(written(bytes))),
      );
    },
  );
});

describe('a selector profile', () => {
  const workload = { operationType: 'fractional_derivative', dataSize: 1000 };
  beforeAll(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));
  afterAll(() => jest.restoreAllMocks());

  holds('with other contents leaves a selector that works', 300, [fc.gen()], (draw) => {
    const selector = new IntelligentBackendSelector();
    for (let i = 0; i < 4; i++) selector.record(workload, 'js', 1);
    selector.saveProfile(inFolder('profile'));
    selector.loadProfile(written(draw(resealed, readFileSync(inFolder('profile'), 'utf8'))));
    expect(['js', 'native']).toContain(selector.selectBackend(workload));
  });
});

describe('the state of a stream', () => {
  const operator = createFractionalDerivative('RL', 0.5);
  const stream = operator.stream({ step: 1 });
  stream.push(noise(300));
  const state = JSON.parse(JSON.stringify(stream.save()));
  const expected = stream.push(noise(70));

  holds(
    'that is changed is refused, or goes on as it would have',
    200,
    [tampered(state)],
    async (other) => {
      expect([undefined, expected]).toContainEqual(
        await unlessRefused(() => operator.stream({ step: 1, state: other }).push(noise(70))),
      );
    },
  );
});

holds(
  'a baseline opens or is refused',
  200,
  [tampered(JSON.parse(fixture('bench-baseline-v1.json')))],
  (entries) => unlessRefused(() => readBaseline(written(JSON.stringify(entries)))),
);

holds(
  'a job gives a result or a fault',
  300,
  [tampered(JSON.parse(fixture('cluster-v1.json')).job)],
  async (job) => {
    const { fields, arrays } = await execute(job, 1e6, new AbortController().signal);
    expect(arrays).toHaveLength(fields.fault ? 0 : 5);
  },
);

holds(
  'the result of a job is read or refused',
  300,
  [garbled(encodePart({ fields: { a: 1 }, arrays: [noise(2), noise(1)] }))],
  (bytes) => unlessRefused(() => decodePart(bytes)),
);

describe('a table', () => {
  const options = { column: 'x', time: 't', header: true };
  const read = async (contents) =>
    readSeries(await Source.open(written(contents), options, () => {}), options, () => {});
  const pieces = fc.oneof(
    fc.constantFrom(
      '"',
      '""',
      ',',
      ';',
      '\t',
      '\n',
      '\r',
      ' ',
      '-',
      '.',
      'e',
      ':',
      '\ufeff',
      'x',
      't',
    ),
    fc.uint8Array({ maxLength: 2 }),
  );

  const DAY = 86400000;
  const dated = Buffer.from(
    'Title\nt,x,note\n2024-01-30 10:00,1.5,"a,b"\n2024-01-31,-2e3,é\n2024-02-13,7,\n',
  );
  const datesOf = ({ time }) => Array.from(time.values, (value) => time.origin + value);

  test('that is intact gives its values and dates', async () => {
    const series = await read(dated);
    expect([...series.values]).toEqual([1.5, -2000, 7]);
    expect(datesOf(series)).toEqual([
      Date.UTC(2024, 0, 30, 10),
      Date.UTC(2024, 0, 31),
      Date.UTC(2024, 1, 13),
    ]);
  });

  test(
    'that is garbled gives finite values at ordered times or is refused, and often each',
    async () => {
      const numRuns = 200 * EFFORT;
      let accepted = 0;
      const property = fc.asyncProperty(garbled(dated, pieces), async (bytes) => {
        const series = await unlessRefused(() => read(bytes));
        if (!series) return;
        accepted++;
        const times = series.newestFirst ? series.time.values.toReversed() : series.time.values;
        expect(
          times.length === series.values.length &&
            series.values.every(Number.isFinite) &&
            times.every((time, i) => i === 0 || time > times[i - 1]),
        ).toBe(true);
      });
      await fc.assert(property, { seed: SEED, numRuns });
      // Damage to the title, to a note or to some digits leaves a table. Most other damage does not.
      expect(accepted / numRuns).toBeGreaterThan(0.05);
      expect(accepted / numRuns).toBeLessThan(0.5);
    },
    120000 * EFFORT,
  );

  holds(
    'of dates, in either order and under any title, gives back its rows',
    100,
    [
      fc.uniqueArray(fc.tuple(fc.nat(20000), fc.integer()), {
        selector: ([day]) => day,
        minLength: 2,
        maxLength: 8,
      }),
      fc.boolean(),
      fc.constantFrom('', 'Title\n', 'Prices\n\n'),
    ],
    async (days, newestFirst, title) => {
      const table = days
        .map(([day, cents]) => [day * DAY, cents / 100])
        .sort(([a], [b]) => (newestFirst ? b - a : a - b));
      const lines = table.map(
        ([time, value]) => `${new Date(time).toISOString().slice(0, 10)},${value}`,
      );
      const series = await read(`${title}t,x\n${lines.join('\n')}\n`);
      expect(series.newestFirst).toBe(newestFirst);
      expect(datesOf(series).map((time, row) => [time, series.values[row]])).toEqual(table);
    },
  );

  const rows = fc.array(
    fc.tuple(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.string({ unit: fc.constantFrom('a', 'é', '"', ',', ';', '\t', '\n', '\r\n', ' ', '1') }),
    ),
    { minLength: 1, maxLength: 8 },
  );

  holds(
    'in any dialect gives back its numbers',
    300,
    [
      rows,
      fc.constantFrom(',', ';', '\t', '|'),
      fc.constantFrom('.', ','),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom('utf8', 'utf16le', 'latin1'),
    ],
    async (table, delimiter, mark, end, encoding) => {
      const cell = (text) =>
        text.includes(delimiter) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      const number = (value) => String(value).replace('.', mark);
      const lines = [
        ['note', 't', 'x'],
        ...table.map(([value, note], i) => [note, number(i + 0.5), number(value)]),
      ].map((row) => row.map(cell).join(delimiter));
      const { values, time } = await read(Buffer.from(lines.join(end), encoding));
      expect([...values]).toEqual(table.map(([value]) => value + 0));
      expect([...time.values]).toEqual(table.map((_, i) => i + 0.5));
    },
  );
});
