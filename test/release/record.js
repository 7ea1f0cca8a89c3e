// node test/release/record.js
// Wrote v0.1.0.json from a build of the release, commit c9fcd78. That file is frozen: if a test
// disagrees with it, the code has changed for its users.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');

const ts = require('typescript');

const { CASES, command } = require('./cases');
const { compile, exportsOf, flagsOf, RECORD, resultsOn } = require('./observe');

const ENTRIES = ['hpfracc', 'hpfracc/ml', 'hpfracc/tfjs', 'hpfracc/plot', 'hpfracc/cluster'];

/** The declarations say which members are public, since private ones exist at run time too. */
function surface() {
  const files = ENTRIES.map((entry) => require.resolve(entry).replace(/\.js$/, '.d.ts'));
  const program = compile(files);
  const checker = program.getTypeChecker();
  const isPublic = (declaration) =>
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    !declaration.getSourceFile().fileName.includes('node_modules');
  const membersOf = (type) =>
    type
      .getProperties()
      .filter(({ declarations }) => declarations?.every(isPublic))
      .map(({ name }) => name);

  const [exports, types] = [{}, {}];
  for (const [i, entry] of ENTRIES.entries()) {
    const names = Object.keys(require(entry));
    types[entry] = [];
    for (const alias of checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(files[i])),
    )) {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      if (symbol.flags & ts.SymbolFlags.Type) types[entry].push(alias.name);
      if (!names.includes(alias.name)) continue;
      const members = membersOf(checker.getTypeOfSymbol(symbol));
      if (symbol.flags & ts.SymbolFlags.Class)
        members.push(
          ...membersOf(checker.getDeclaredTypeOfSymbol(symbol)).map((name) => `prototype.${name}`),
        );
      names.push(...members.map((name) => `${alias.name}.${name}`));
    }
    // Fields belong to instances, and are left to program.ts.
    const kinds = Object.entries(exportsOf(entry, names));
    exports[entry] = Object.fromEntries(kinds.filter(([, kind]) => kind !== 'undefined'));
  }
  return { exports, types };
}

function commands() {
  const names = command('--help')
    .split('Commands:')[1]
    .match(/(?<=^ {2})\w+/gm);
  const all = [
    'hpfracc',
    ...names.filter((name) => name !== 'help').map((name) => `hpfracc ${name}`),
  ];
  return Object.fromEntries(all.map((name) => [name, flagsOf(name)]));
}

async function main() {
  assert(!fs.existsSync(RECORD), `${RECORD} is frozen, and is never written again.`);
  const results = await resultsOn('js', Object.keys(CASES));
  const failures = Object.entries(results).filter(([, result]) => result.thrown);
  assert(
    failures.length === 0,
    failures.map(([name, { thrown }]) => `${name}: ${thrown}`).join('\n'),
  );
  const sections = Object.entries({ ...surface(), commands: commands(), results }).map(
    ([section, table]) => {
      const lines = Object.entries(table).map(
        ([key, value]) => `    "${key}": ${JSON.stringify(value)}`,
      );
      return `  "${section}": {\n${lines.join(',\n')}\n  }`;
    },
  );
  fs.writeFileSync(RECORD, `{\n${sections.join(',\n')}\n}\n`, { flag: 'wx' });
}

main();
