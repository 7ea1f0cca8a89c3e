import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** Of this package. */
export const version: string = '0.1.0';

/** The folder of the package. A user's bundle looks for an installed copy, and throws if there is none. */
export function packageRoot(): string {
  try {
    const here = typeof __filename === 'string' ? __filename : process.argv[1];
    return dirname(createRequire(here).resolve('hpfracc/package.json'));
  } catch (cause) {
    throw new Error('this is a bundle, and hpfracc is not installed beside it', { cause });
  }
}
