import { ByteBoundedCache } from '../../src/core/cache';
import { runScript } from '../support/process';

test('the least recently used value goes first', () => {
  const cache = new ByteBoundedCache(4e6);
  for (const key of 'abc') cache.set(key, { bytes: 1e6 });
  cache.get('a');
  cache.set('d', { bytes: 1e6 });
  expect([...'abcd'].filter((key) => cache.get(key))).toEqual(['a', 'c', 'd']);
});

test('a value that is too large is not kept, and evicts nothing', () => {
  const cache = new ByteBoundedCache(4e6);
  cache.set('small', { bytes: 1 });
  expect(cache.set('large', { bytes: 5e6 })).toBe(false);
  expect([cache.get('small'), cache.get('large')]).toEqual([{ bytes: 1 }, undefined]);
});

test('ever-new orders hold no more than the limit of the plan cache', () => {
  const { stdout } = runScript(
    `const f = new Float64Array(2 ** 16);
     for (let i = 1; i <= 300; i++) h.optimizedCaputo(1, f, i / 301, { algorithm: 'fft' });
     gc(); gc();
     console.log(process.memoryUsage().arrayBuffers / 2 ** 20);`,
    { flags: ['--expose-gc'] },
  );
  expect(Number(stdout)).toBeGreaterThan(100);
  expect(Number(stdout)).toBeLessThan(132);
});
