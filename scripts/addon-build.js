// Builds build/Release/hpfracc.node from binding.gyp, without the network.
'use strict';

const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = path.join(__dirname, '..');
const addonPath = path.join(root, 'build', 'Release', 'hpfracc.node');

/**
 * @param {string} command
 * @param {string[]} args
 * @returns {Promise<void>}
 */
function run(command, args) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd: root });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => (output += String(chunk)));
    }
    child.on('error', reject);
    child.on('close', (code) => {
      if (code === 0) resolve();
      else reject(new Error(`${path.basename(command)} failed:\n${output.slice(-4000)}`));
    });
  });
}

/**
 * The folder whose include/node holds the headers of the running Node, if it came with them.
 * @returns {string | undefined}
 */
function nodeDirectory() {
  const prefix = path.resolve(fs.realpathSync(process.execPath), '..', '..');
  return fs.existsSync(path.join(prefix, 'include', 'node', 'common.gypi')) ? prefix : undefined;
}

/** @returns {Promise<void>} */
async function buildWithNodeGyp() {
  const nodedir = nodeDirectory();
  // Without headers node-gyp downloads them, which only Windows cannot do without.
  if (nodedir === undefined && process.platform !== 'win32') {
    throw new Error('this Node came without its headers');
  }
  const nodeGyp = process.env.npm_config_node_gyp ?? require.resolve('node-gyp/bin/node-gyp.js');
  const headers = nodedir === undefined ? [] : [`--nodedir=${nodedir}`];
  await run(process.execPath, [nodeGyp, 'rebuild', '--jobs=max', ...headers]);
}

/**
 * The same build by the compiler alone, for machines without Python, make or Node's headers.
 * @returns {Promise<void>}
 */
async function buildWithCompiler() {
  /** @type {{ targets: { sources: string[], defines: string[], cflags_cc: string[] }[] }} */
  const gyp = JSON.parse(fs.readFileSync(path.join(root, 'binding.gyp'), 'utf8'));
  const [{ sources, defines, cflags_cc: flags }] = gyp.targets;
  const [compiler, ...compilerArgs] = (process.env.CXX || 'c++').trim().split(/\s+/);
  const includes = ['native', path.dirname(require.resolve('node-addon-api'))];
  includes.push(path.join(path.dirname(require.resolve('node-api-headers')), 'include'));
  const common = [...compilerArgs, '-fPIC', '-pthread', ...flags];
  common.push(...defines.map((name) => `-D${name}`), ...includes.map((folder) => `-I${folder}`));

  const folder = path.join(root, 'build', 'objects');
  for (const needed of [folder, path.dirname(addonPath)]) fs.mkdirSync(needed, { recursive: true });
  const objects = sources.map((_, index) => path.join(folder, `${index}.o`));
  const queue = sources.entries();
  const compileSome = async () => {
    for (const [index, source] of queue) {
      await run(compiler, [...common, '-c', source, '-o', objects[index]]);
    }
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, compileSome));
  const link =
    process.platform === 'darwin' ? ['-bundle', '-undefined', 'dynamic_lookup'] : ['-shared'];
  await run(compiler, [...compilerArgs, '-pthread', ...link, ...objects, '-o', addonPath]);
}

/** @returns {Promise<void>} */
async function buildAddon() {
  try {
    await buildWithNodeGyp();
  } catch (error) {
    if (process.platform === 'win32') throw error;
    await buildWithCompiler();
  }
}

module.exports = { addonPath, buildAddon, nodeDirectory, root };
