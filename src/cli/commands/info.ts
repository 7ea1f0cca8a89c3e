import type { Command } from 'commander';

import { findBackend } from '../../backends/devices';
import { BackendManager } from '../../backends/manager';
import { BACKENDS, settings } from '../../core/settings';
import { version } from '../../host/package';

export function addInfo(program: Command): void {
  program
    .command('info')
    .description('the backends, the instruction set and the threads')
    .option('--json', 'write JSON')
    .action(({ json }: { json?: boolean }) => {
      const backends = BACKENDS.map((name) => {
        const found = findBackend(name);
        return typeof found === 'string'
          ? { name, available: false, reason: found }
          : { name, available: true, hardware: found.hardware };
      });
      const platform = `${process.platform} ${process.arch}`;
      const [backend, { threads }] = [BackendManager.getCurrentBackend(), settings()];
      const lines = [
        `hpfracc ${version} on Node ${process.versions.node}, ${platform}`,
        `backend  ${backend}`,
        `threads  ${threads}`,
        ...backends.map(
          ({ name, reason, hardware }) =>
            `${name.padEnd(8)} ${reason === undefined ? `available${hardware ? `: ${hardware}` : ''}` : `missing: ${reason}`}`,
        ),
      ];
      console.log(
        json
          ? JSON.stringify(
              { version, node: process.versions.node, platform, backend, threads, backends },
              null,
              2,
            )
          : lines.join('\n'),
      );
    });
}
