// child NAME SIZE: prints the seconds that a case takes, and the peak of the bytes that it adds.

import { BackendManager } from 'hpfracc';

import { peakMemory } from '../harness/peak-memory';
import { CASES } from './cases';

const [work, size] = [CASES[process.argv[2]], Number(process.argv[3])];
BackendManager.setThreads(1);
work.prepare(work.size / 10)(); // Loads and compiles what the case needs.
const call = work.prepare(size);
const [before, start] = [process.memoryUsage.rss(), performance.now()];
call();
console.log(JSON.stringify([(performance.now() - start) / 1000, peakMemory() - before]));
