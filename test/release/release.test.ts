// What users of release 0.1.0 rely on, through the built package alone. A later release may add to
// it, but may not remove or change any of it.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const TOLERANCE = 1e-9;

const read = (path: string): string => readFileSync(join(__dirname, path), 'utf8');
const record = JSON.parse(read('v0.1.0.json'));

/** Runs observe.js before the tests of the enclosing block, and gives a getter of its answer. */
function observed(part: string) {
  let answer;
  beforeAll(() => {
    const words = [join(__dirname, 'observe.js'), part];
    answer = JSON.parse(
      execFileSync(process.execPath, words, { encoding: 'utf8', stdio: 'pipe', env: process.env }),
    );
  });
  return () => answer;
}

/** A number is held to its own size, and one from a typed array to the largest in that array. */
function differences(actual, expected, path: string, scale?: number): string[] {
  if (typeof expected === 'object' && expected !== null) {
    if (Array.isArray(expected) && actual?.length !== expected.length)
      return [`${path} has length ${actual?.length}, not ${expected.length}`];
    if (actual?.thrown) return [`${path} throws ${actual.thrown}`];
    return Object.keys(expected).flatMap((key) =>
      differences(
        actual?.[key],
        expected[key],
        `${path}.${key}`,
        key === 'values' ? expected.scale : scale,
      ),
    );
  }
  const close =
    typeof actual === 'number' &&
    Math.abs(actual - expected) <= TOLERANCE * (scale ?? Math.abs(expected));
  return close || actual === expected
    ? []
    : [`${path} is ${JSON.stringify(actual)}, not ${expected}`];
}

describe('the released exports', () => {
  const found = observed('exports');

  test.each(Object.keys(record.exports))('of %s are all there', (entry) => {
    expect(found()[entry]).toEqual(record.exports[entry]);
  });
});

describe('the released flags', () => {
  const found = observed('commands');

  test.each(Object.keys(record.commands))('of %s are all there', (name) => {
    expect(record.commands[name].filter((flag) => !found()[name].includes(flag))).toEqual([]);
  });
});

describe.each(['js', 'native'])('the released results on %s', (backend) => {
  const found = observed(backend);
  const names = Object.keys(record.results);

  test.each([...new Set(names.map((name) => name.split(':')[0]))])('hold for %s', (group) => {
    expect(
      names
        .filter((name) => name.startsWith(`${group}:`))
        .flatMap((name) => differences(found()[name], record.results[name], name)),
    ).toEqual([]);
  });
});

describe('a program typed against the released declarations', () => {
  const found = observed('types');

  test('compiles in strict mode against the built ones', () => {
    expect(found().errors).toEqual([]);
    expect(found().files).toContain('dist/index.d.ts');
  });

  test.each(Object.keys(record.exports))('names every type and export of %s', (entry) => {
    const program = read('program.ts');
    const prefix = new RegExp(`import \\* as (\\w+) from '${entry}'`).exec(program)[1];
    const values = Object.keys(record.exports[entry]).filter((name) => !name.includes('.'));
    const used = new Set(program.match(/\b\w+\.\w+/g));
    expect(
      [...record.types[entry], ...values].filter((name) => !used.has(`${prefix}.${name}`)),
    ).toEqual([]);
  });
});

// These stand for files that users hold. One that is made again by newer code would prove nothing.
test.each([
  [
    '../fixtures/bench-baseline-v1.json',
    'fcde5674902a650798b2f9c10988c09342706fd19975c452b34199231ba9e048',
  ],
  [
    '../fixtures/cluster-v1.json',
    'f608feed076a169c70b043dd4c9c01c0cc099b192496cef28ffefe200739187e',
  ],
  [
    '../fixtures/models-v1/graph.json',
    '86bc97133b88a6f5c8281de33ed3cb1c00dd5fdb929b3aa1f74d69e091eb46e4',
  ],
  [
    '../fixtures/models-v1/network.json',
    '3dcbb94fe50d6b3210107d624071fbc9dca3d2e71ff17daf64f6ef2cae9260ce',
  ],
  [
    '../fixtures/models-v1/ode.json',
    'f90a5320eebb1418b963392c199073a42d17775899daaa0e182226ace9ad3ff5',
  ],
  [
    '../fixtures/models-v1/outputs.json',
    'a7637e3e2cc01414f278f37257b37d938ade4e12276252f21204b5eaa96f8b71',
  ],
  [
    '../fixtures/models-v1/sde.json',
    '1d01837db025a29e13cf582e16540f0ce54944ec92ff72f41bccac589eebe133',
  ],
  [
    '../fixtures/selector-profile-v1.json',
    'f37fa21a0036a48205714fecf7b8b2ccc1f0f30e379b6bc28cd50294b18c5298',
  ],
  [
    '../fixtures/stream-v1.json',
    'fe4d674c1580a6de95b716b608c9d980636f8be5e2b16d2548305eaecd140f45',
  ],
  ['v0.1.0.json', '5541013a57950c4cb759096a668ab40e13441db0fbd8f1e2a52a95fe6269d14b'],
])('%s is frozen', (path, hash) => {
  // Git may check text out with other line ends.
  const text = read(path).replaceAll('\r\n', '\n');
  expect(createHash('sha256').update(text).digest('hex')).toBe(hash);
});
