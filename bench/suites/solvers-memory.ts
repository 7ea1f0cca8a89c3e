// Prints the peak memory of the whole process, in bytes, for an ensemble of this many paths.

import { solveFractionalSde } from 'hpfracc';

import { peakMemory } from '../harness/peak-memory';
import { ENSEMBLE } from './solvers-problems';

solveFractionalSde({ ...ENSEMBLE, paths: Number(process.argv[2]) });
console.log(peakMemory());
