import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

import { BackendManager, type InstructionSet } from 'hpfracc';

import { BENCH_FOLDER } from './peers';
import { type Contender, local } from './race';

const FLAGS: Partial<Record<InstructionSet, string[]>> = {
  avx2: ['-mavx2', '-mfma'],
  avx512: ['-mavx512f'],
};

/** The multiply-adds in one call of `peak`. */
export const PEAK_COUNT = 1e7;

/** One core's multiply-adds, in the instruction set that the kernels are using. */
export function peak(): Contender & { close(): unknown } {
  const program = join(__dirname, 'peak');
  const flags = FLAGS[BackendManager.getInfo().instructionSet ?? 'baseline'] ?? [];
  const source = join(BENCH_FOLDER, 'harness', 'peak.cpp');
  execFileSync(process.env.CXX ?? 'c++', [
    '-O2',
    '-ffp-contract=fast',
    ...flags,
    source,
    '-o',
    program,
  ]);
  // It stays alive: after each fork, the first write to every page of this process would be slow.
  const child = spawn(program, { stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    name: 'peak',
    threads: 1,
    result: new Float64Array(0),
    async measure(count): Promise<number> {
      child.stdin.write(`${count * PEAK_COUNT}\n`);
      const line = await answers.next();
      if (line.done) throw new Error('The program that measures the peak has ended.');
      return Number(line.value);
    },
    close: () => child.stdin.end(),
  };
}

/** The fastest copy into a new array: `slice` would clear that first. */
export function copy(input: Float64Array): Contender {
  const call = (): Float64Array => {
    const output = new Float64Array(Buffer.allocUnsafeSlow(input.byteLength).buffer);
    output.set(input);
    return output;
  };
  return local('copy', 1, call);
}
