import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const ROOT = join(__dirname, '..', '..');

/** Runs a script in a new Node process, with the built package as `h`. */
export function runScript(script, { env = {}, root = ROOT, flags = [] } = {}) {
  const source = `const root = ${JSON.stringify(root)}; const h = require(root); ${script}`;
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('HPFRACC_'));
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, '-e', source], {
    env: { ...Object.fromEntries(inherited), ...env },
    encoding: 'utf8',
    timeout: 100000,
  });
  return { status, stdout: stdout.trim(), stderr };
}
