import { KERNELS } from '../../src/kernels/list';
import { addon } from '../support/targets';

const all = Object.entries(KERNELS);

test('the addon has the kernels of the list, and no others', () => {
  const started = Object.keys(addon).flatMap((name) => /^start(.+)/.exec(name)?.[1] ?? []);
  const capitalised = all.map(([name]) => name[0].toUpperCase() + name.slice(1));
  expect(started.sort()).toEqual(capitalised.sort());
});

test.each(all)('%s has a cost on each backend that runs it, and on no other', (_, kernel) => {
  const backends = ['js', 'native', 'gpu'].filter((backend) => kernel[backend]);
  for (const costs of Object.values(kernel.costs)) expect(Object.keys(costs)).toEqual(backends);
});

test('each kind of work belongs to one kernel, and the keys of the timings have room for all', () => {
  const kinds = all.flatMap(([, { costs }]) => Object.keys(costs));
  expect(new Set(kinds).size).toBe(kinds.length);
  expect(kinds.length).toBeLessThanOrEqual(64);
});
