// Closures and modules as someone at the prompt meets them. The same cases run locally and on YARN.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { project, write } from '../deps/modules/project.ts';
import { startShell } from '../support/cli.ts';

const ADDON = `#include <node_api.h>
static napi_value answer(napi_env env, napi_callback_info info) { napi_value v; napi_create_int32(env, 42, &v); return v; }
NAPI_MODULE_INIT() {
  napi_value f; napi_create_function(env, "answer", 6, answer, 0, &f); napi_set_named_property(env, exports, "answer", f);
  return exports;
}`;

const headers = join(dirname(process.execPath), '../include/node');
const canCompile = process.platform === 'linux' && existsSync(join(headers, 'node_api.h')) && existsSync('/usr/bin/cc');

/** Gives what runs cells in `shell`. Their last line is an expression, whose value comes back as JSON. */
export function resultsOf(shell) {
  return async (cells) => {
    const lines = cells
      .trim()
      .split('\n')
      .map((line) => line.trim());
    const { stdout, stderr } = await shell.run(
      [...lines.slice(0, -1), `console.log('=' + JSON.stringify(${lines.at(-1)}))`].join('\n'),
    );
    const printed = /^=(.*)$/m.exec(stdout);
    if (!printed) throw new Error(stderr);
    return JSON.parse(printed[1]);
  };
}

export function promptCases(args, env, afterEnd = async (_applicationId) => {}) {
  const cwd = project({
    'lib/greet.ts': 'export const greet = (name: string) => "hello " + name',
    'scale.ts': `import { factor } from './factor'; export const scale = (x: number) => x * factor`,
    'factor.ts': 'export const factor = 2',
    'memo.ts':
      'const cache = new WeakMap(); export function size(o: object) { cache.set(o, 1); return Object.keys(o).length }',
    'node_modules/shapes/package.json': {
      name: 'shapes',
      type: 'module',
      exports: './index.js',
      dependencies: { unit: '1' },
    },
    'node_modules/shapes/index.js': `import unit from 'unit'; export const home = () => import.meta.filename
      export class Square { #side; constructor(side) { this.#side = side } get area() { return this.#side ** 2 + unit } }`,
    'node_modules/boxes/index.js': `class Box { constructor(v) { this.v = v } } const opened = new WeakSet()
      exports.box = (v) => new Box(v); exports.isBox = (b) => b instanceof Box
      exports.opener = (b) => () => opened.add(b).has(b) && b.v`,
    'node_modules/unit/index.js': 'module.exports = " m2"',
    'packed/package.json': { name: 'shout', version: '1.0.0' },
    'packed/index.js': 'module.exports = (text) => text.toUpperCase()',
    'early/package.json': { name: 'early', version: '1.0.0' },
    'early/index.js': 'exports.one = 1',
    'addon.c': ADDON,
  });
  const shell = startShell([...args, '--modules', 'lib', '--npm', './early'], {
    cwd,
    env: { ...env, npm_config_offline: 'true' },
  });

  const resultOf = resultsOf(shell);

  afterAll(async () => {
    const id = await resultOf('sc.applicationId');
    await shell.end();
    await afterEnd(id);
  });

  test('variables, helpers and built-ins of earlier cells travel as they were at the transformation', async () => {
    expect(
      await resultOf(`
      import { basename } from 'node:path'
      const os = require('os'), crypto = new Map([[1n, /b+/]])
      let factor = 2
      function fact(n: number): number { return n ? n * fact(n - 1) : factor }
      const rdd = sc.range(3, 4).map(n => [fact(n), basename('/a/b'), os.EOL, crypto.get(1n).test('b'), require('util').format('%d', n)])
      factor = 3
      rdd.collect()`),
    ).toEqual([[12, 'b', '\n', true, '3']]);
  });

  test('instances with private fields are keys and values of a shuffle, and come back as the own class', async () => {
    expect(
      await resultOf(`
      let made = 0
      class Money { #cents: number; constructor(cents: number) { made++; this.#cents = cents } plus(o: Money) { return new Money(this.#cents + o.#cents) } get cents() { return this.#cents } }
      class Tag { #id; constructor(id) { this.#id = id } toJSON() { return this.#id } }
      const sums = sc.range(0, 6, 1, 3).map(n => [new Tag(n % 2), new Money(n)]).reduceByKey((a, b) => a.plus(b), 2).sortByKey().collect()
      void 0;
      [made, sums.map(([tag, sum]) => [tag, sum instanceof Money, new Money(100).plus(sum).cents])]`),
    ).toEqual([
      0,
      [
        [0, true, 106],
        [1, true, 109],
      ],
    ]);
  });

  test('an arrow function in a method takes its this along', async () => {
    expect(
      await resultOf(`
      class Job { #k = 3; run() { return sc.range(3).map(x => x * this.#k).collect() } }
      new Job().run()`),
    ).toEqual([0, 3, 6]);
  });

  test('what cannot travel fails at the transformation, and an assignment warns', async () => {
    const { stderr } = await shell.run(`const config = { db: { socket: new (require('net').Socket)() } }
sc.range(1).map(x => config.db)
sc.range(1).map(x => sc)
let count = 0
sc.range(4).foreach(x => { count++ })`);
    expect(stderr).toContain('Cannot send config.db.socket: it is a socket');
    expect(stderr).toContain('Cannot send sc: it is the context');
    expect(stderr.match(/assigns to count.*accumulator/gs)).toHaveLength(1);
  });

  test('a local module is used in tasks, and loaded again when edited', async () => {
    const use = `import { scale } from './scale.ts'
      sc.range(1, 2).map(async x => [scale(x), (await import('./scale.ts')).scale(x)]).collect()`;
    expect(await resultOf(use)).toEqual([[2, 2]]);
    write(cwd, { 'factor.ts': 'export const factor = 5' });
    expect(await resultOf(use)).toEqual([[5, 5]]);
  });

  test('a module whose state cannot be copied runs on the executors', async () => {
    expect(
      await resultOf(`import { size } from './memo'
      sc.parallelize([{ a: 1 }]).map(o => size(o)).collect()`),
    ).toEqual([1]);
  });

  test('a package in node_modules is shipped with its dependencies', async () => {
    const [home, areas] = await resultOf(`import { Square, home } from 'shapes'
      const squares = sc.parallelize([new Square(1)]).flatMap(s => [s, new Square(2)]).repartition(2).collect();
      [sc.range(1).map(() => home()).first(), squares.map(s => s instanceof Square && s.area).sort()]`);
    expect(home).toMatch(/node_modules\/shapes\/index.js$/);
    expect(home).not.toContain(cwd);
    expect(areas).toEqual(['1 m2', '4 m2']);
  });

  test('what a package does not export is still its own on the other side', async () => {
    const cells = `import { box, isBox, opener } from 'boxes'
      const open = opener(box(7))
      sc.parallelize([box(1)]).map(b => [isBox(b), open(), box(2)]).collect().map(([a, b, c]) => [a, b, isBox(c)])`;
    expect(await resultOf(cells)).toEqual([[true, 7, true]]);
  });

  test('an error in a task points at the column that was typed', async () => {
    const line = 'export class P { #x; constructor() { this.#x = factor } boom() { return this.#x.a.b } }';
    write(cwd, { 'boom.ts': `import { factor } from './factor'\n${line}` });
    const cell = line.replace('export class P', 'class Q');
    const { stderr } = await shell.run(`import { P } from './boom'\n${cell}
sc.range(1).map(() => new P().boom()).count()
sc.range(1).map(() => new Q().boom()).count()`);
    expect(stderr).toContain(`boom.ts:2:${line.indexOf('.b ') + 2}`);
    expect(stderr).toContain(`>:1:${cell.indexOf('.b ') + 2}`);
  });

  test('--modules and --npm make names that tasks can load', async () => {
    expect(
      await resultOf(
        `sc.parallelize([['greet', 'early']]).map(([a, b]) => [require(a).greet('you'), require(b).one]).first()`,
      ),
    ).toEqual(['hello you', 1]);
  });

  test(':npm installs and replaces a package, and a failure changes nothing', async () => {
    const use = `:npm ./packed
      import shout from 'shout'
      sc.parallelize(['a']).map(shout).first()`;
    expect(await resultOf(use)).toBe('A');
    write(cwd, { 'packed/index.js': 'module.exports = (text) => text + "!"' });
    expect(await resultOf(use)).toBe('a!');
    const { stdout, stderr } = await shell.run(':npm ./absent\n:deps');
    expect(stderr).toContain('npm could not install ./absent');
    expect(stdout).toMatch(/npm +shout .*npm:shout@1.0.0/);
    expect(existsSync(join(cwd, 'package.json'))).toBe(false);
  });

  test('a module that was never shipped is named, with the way to add it', async () => {
    const { stderr } = await shell.run(`sc.parallelize(['left-out']).map(name => require(name)).count()`);
    expect(stderr).toContain('Cannot find left-out on the executor');
    expect(stderr).toContain(':npm left-out');
  });

  test('an add-on that does not load on the executor is explained', async () => {
    write(cwd, { 'foreign.node': 'built for another machine' });
    const { stderr } = await shell.run(`sc.range(1).map(() => require('./foreign.node')).count()`);
    expect(stderr).toMatch(/foreign.node was installed for \w+-\w+, and does not load on this executor/);
  });

  test.runIf(canCompile)('a native add-on works in tasks', async () => {
    execFileSync('cc', ['-shared', '-fPIC', `-I${headers}`, '-o', 'addon.node', 'addon.c'], { cwd });
    expect(
      await resultOf(`const { answer } = require('./addon.node')
      sc.range(0, 2, 1, 2).map(() => answer()).collect()`),
    ).toEqual([42, 42]);
  });
}
