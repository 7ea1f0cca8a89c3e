// node test/release/observe.js exports | commands | types | js | native
// Prints what the built package now gives for one part of the record. It runs outside jest, so that
// the package is loaded as a user's program loads it.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const RECORD = path.join(__dirname, 'v0.1.0.json');
const PROGRAM = path.join(__dirname, 'program.ts');
const SAMPLES = 8;

/** What a name such as `Tensor.prototype.add` stands for, without calling any getter of a class. */
function kindOf(entry, name) {
  const keys = name.split('.');
  const key = keys.pop();
  const owner = keys.reduce((value, each) => value?.[each], require(entry));
  if (keys.includes('prototype')) {
    for (let at = owner; at; at = Object.getPrototypeOf(at))
      if (Object.getOwnPropertyDescriptor(at, key)?.get) return 'getter';
  }
  return typeof owner?.[key];
}

function exportsOf(entry, names) {
  return Object.fromEntries(names.map((name) => [name, kindOf(entry, name)]));
}

/** The flags in a command's help, as `-c VALUE` or `--json`, and each choice, as `--unit day`. */
function flagsOf(name) {
  const help = require('./cases').command(`${name} --help`.replace(/^hpfracc ?/, ''));
  return [...help.matchAll(/^ {2}(-\S+(?: \S+)*)(.*(?:\n {3,}.*)*)/gm)].flatMap(
    ([, usage, text]) => {
      const flags = usage.match(/(?<=^| )-[\w-]+/g);
      const value = usage.includes('<') ? ' VALUE' : usage.includes('[') ? ' [VALUE]' : '';
      const choices = /choices:((?:\s+"[^"]*",?)+)/.exec(text)?.[1].match(/[^\s",]+/g) ?? [];
      return [
        ...flags.map((flag) => flag + value),
        ...choices.map((choice) => `${flags.at(-1)} ${choice}`),
      ];
    },
  );
}

function compile(files) {
  const ts = require('typescript');
  const { options } = ts.convertCompilerOptionsFromJson(
    { strict: true, noEmit: true, module: 'node16', target: 'es2022', types: ['node'] },
    __dirname,
  );
  return ts.createProgram(files, options);
}

/** In the program and in the declarations, where a broken import would silently become `any`. */
function typeErrors() {
  const ts = require('typescript');
  const program = compile([PROGRAM]);
  const own = program
    .getSourceFiles()
    .filter(
      (file) =>
        !program.isSourceFileFromExternalLibrary(file) && !program.isSourceFileDefaultLibrary(file),
    );
  const errors = own.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  return {
    files: own.map(({ fileName }) =>
      path.relative(path.join(__dirname, '../..'), fileName).replaceAll(path.sep, '/'),
    ),
    errors: errors.map((error) => ts.formatDiagnostic(error, ts.createCompilerHost({}))),
  };
}

/** As JSON. Of a typed array it keeps a few values, and a weighted mean that the others go into. */
function digest(value) {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (ArrayBuffer.isView(value)) {
    const { length } = value;
    const finite = value.filter(Number.isFinite);
    const count = Math.min(length, SAMPLES);
    const samples = Array.from(
      { length: count },
      (_, i) => value[Math.round((i * (length - 1)) / (count - 1 || 1))],
    );
    const mean = finite.reduce((sum, each, n) => sum + each * (1 + Math.sin(n) / 2), 0) / length;
    const scale = finite.reduce((most, each) => Math.max(most, Math.abs(each)), 0);
    return { count: length, finite: finite.length, scale, values: digest([...samples, mean]) };
  }
  if (Array.isArray(value)) return value.map(digest);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, digest(each)]));
}

async function resultsOn(backend, names) {
  const { CASES } = require('./cases');
  require('hpfracc').BackendManager.setBackend(backend);
  const results = {};
  for (const name of names) {
    try {
      results[name] = digest(await CASES[name]());
    } catch (error) {
      results[name] = { thrown: String(error) };
    }
  }
  return results;
}

async function observe(part) {
  const record = JSON.parse(fs.readFileSync(RECORD, 'utf8'));
  const each = (table, look) =>
    Object.fromEntries(Object.keys(table).map((key) => [key, look(key, table[key])]));
  if (part === 'exports')
    return each(record.exports, (entry, kinds) => exportsOf(entry, Object.keys(kinds)));
  if (part === 'commands') return each(record.commands, flagsOf);
  if (part === 'types') return typeErrors();
  return resultsOn(part, Object.keys(record.results));
}

if (require.main === module)
  observe(process.argv[2]).then((found) => console.log(JSON.stringify(found)));

module.exports = { compile, exportsOf, flagsOf, RECORD, resultsOn };
