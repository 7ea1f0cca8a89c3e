// Prints the peak memory of one call beyond its input and result, as a fraction of the result.

import { optimizedCaputo } from 'hpfracc';

import { peakMemory } from '../harness/peak-memory';
const f = new Float64Array(Number(process.argv[2])).fill(1);
optimizedCaputo(1, f.subarray(0, 64), 0.5); // Loads the addon.
const before = process.memoryUsage.rss();
const result = optimizedCaputo(1, f, 0.5);
const peak = peakMemory();
console.log(Math.max(0, (peak - before) / result.byteLength - 1));
