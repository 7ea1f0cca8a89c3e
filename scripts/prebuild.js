// Puts the addon for this platform in prebuilds/, for `npm pack`.
'use strict';

const { execFileSync } = require('node:child_process');

const { nodeDirectory, root } = require('./addon-build');

const nodedir = nodeDirectory();
const args = ['--napi', '--strip', '--tag-libc', '--target', process.versions.node];
execFileSync(process.execPath, [require.resolve('prebuildify/bin.js'), ...args], {
  cwd: root,
  env: { ...process.env, JOBS: 'max', ...(nodedir && { npm_config_nodedir: nodedir }) },
  stdio: ['ignore', process.stderr, process.stderr], // `npm pack --json` owns standard output.
});
