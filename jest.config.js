'use strict';

const { availableParallelism } = require('node:os');

module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { tsconfig: { isolatedModules: true, module: 'commonjs', target: 'es2022', rootDir: '.' } },
    ],
  },
  // Looking up a global through jest's sandbox is a hundred times slower than in Node itself.
  sandboxInjectedGlobals: ['Math', 'Number', 'BigInt'],
  // The default leaves one core idle, which on two is half.
  maxWorkers: Math.min(availableParallelism(), 4),
  testTimeout: 120000,
};
