import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { distance } from 'fastest-levenshtein';
import { createContext } from 'tshell';
import { expect, onTestFinished, test } from 'vitest';
import { project } from '../deps/modules/project.ts';
import { runCli } from '../support/cli.ts';

const BODY = `
const sc = createContext({ master: 'local[1]' });
let made = 0;
class Money {
  #cents;
  constructor(cents) { made += 1; this.#cents = cents; }
  plus(other) { return new Money(this.#cents + other.#cents); }
  get cents() { return this.#cents; }
}
const [[key, sum]] = sc.range(0, 4, 1, 2)
  .map((n) => { const cents = () => half(n) * unit.size(); return [path.basename('/a/' + EOL), new Money(cents())]; })
  .reduceByKey((a, b) => a.plus(b))
  .collect();
console.log(JSON.stringify([key, made, new Money(1).plus(sum).cents]));
sc.stop();`;

const ESM = `import { createContext } from 'tshell'; import path from 'node:path'; import { EOL } from 'node:os';
import unit from 'unit'; import { half } from './half.cjs';${BODY}`;
const COMMONJS = `const { createContext } = require('tshell'), path = require('path'), { EOL } = require('os');
const unit = require('unit'), { half } = require('./half.cjs');${BODY}`;

test.each([
  ['an ES module', 'main.mjs', ESM],
  ['a CommonJS program', 'main.cjs', COMMONJS],
  [
    'a program compiled as tsx does it',
    'main.cjs',
    transformSync(ESM, { format: 'cjs', keepNames: true, minifyWhitespace: true }).code,
  ],
])('closures travel from %s', async (_, name, code) => {
  const cwd = project({
    [name]: code,
    'half.cjs': 'const two = 2; exports.half = (n) => n / two',
    'node_modules/unit/index.js': 'exports.cache = new WeakMap(); exports.size = () => 10',
  });
  symlinkSync(join(import.meta.dirname, '../..'), join(cwd, 'node_modules/tshell'));
  const { stdout } = await promisify(execFile)(process.execPath, [name], { cwd });
  expect(JSON.parse(stdout)).toEqual(['\n', 0, 31]);
});

test("a task's frames go through the program's source map", async () => {
  const source = `const { createContext } = require('tshell');
const sc = createContext({ master: 'local[1]' });
const broken = (x: any) => {
  return x.a.b;
};
try { sc.range(1).map(broken).count() } catch (error) { console.log(error.stack) }`;
  const options = { loader: 'ts', minifyWhitespace: true, sourcemap: 'inline', sourcefile: 'main.ts' };
  const cwd = project({ 'main.cjs': transformSync(source, options).code, 'node_modules/.keep': '' });
  symlinkSync(join(import.meta.dirname, '../..'), join(cwd, 'node_modules/tshell'));
  const { stdout } = await promisify(execFile)(process.execPath, ['--enable-source-maps', 'main.cjs'], { cwd });
  expect(stdout).toContain(`${cwd}/main.ts:4:14`);
});

test('closures travel from a test that Vite has rewritten', () => {
  const sc = createContext({ master: 'local[1]' });
  onTestFinished(() => sc.stop());
  const loaded = async (path) => [distance(basename(path), 'kitten'), (await import('node:os')).EOL];
  expect(sc.parallelize(['/a/sitting']).map(loaded).collect()).toEqual([[3, '\n']]);
});

test('a later process reads instances from an object file, with no definition of their class', async () => {
  const cwd = project();
  const save = `const rate = 2; class A { #v; constructor(v) { this.#v = v } get taxed() { return this.#v * rate } }
    sc.range(3).map(n => new A(n)).saveAsObjectFile('saved')`;
  expect(await runCli(['--master', 'local[1]', '-e', save], { cwd })).toMatchObject({ code: 0 });
  const read = `const rdd = sc.objectFile('saved'); console.log(rdd.map(a => a.taxed).sum(), rdd.collect()[2].taxed)`;
  expect((await runCli(['--master', 'local[1]', '-e', read], { cwd })).stdout).toBe('6 4\n');
});

test('sc.addNpm gives tasks a package', () => {
  const folder = project({ 'package.json': { name: 'answer', version: '1.0.0' }, 'index.js': 'module.exports = 42' });
  const sc = createContext({ master: 'local[1]' });
  onTestFinished(() => sc.stop());
  sc.addNpm(folder);
  const load = async (name) => (await import(name)).default;
  expect(sc.parallelize(['answer']).map(load).collect()).toEqual([42]);
});

test('--modules with nothing at its path is a usage error', async () => {
  const { code, stderr } = await runCli(['--master', 'local[1]', '--modules', 'absent.ts', '-e', '1'], {
    cwd: project(),
  });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/no module at .*absent.ts/)]);
});
