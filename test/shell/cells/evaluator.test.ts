import { afterEach, describe, expect, test } from 'vitest';
import { registerSource } from '../../../src/errors/frames.ts';
import { errorDisplay } from '../../../src/shell/cells/error-display.ts';
import { Evaluator } from '../../../src/shell/cells/evaluator.ts';
import { membersAt } from '../../../src/shell/cells/members.ts';
import { Variables } from '../../../src/shell/cells/variables.ts';

const variables = new Variables({ __import: (name) => import(name) });
const evaluator = new Evaluator(
  variables,
  (name) => import(name),
  () => {},
);
let count = 0;

async function run(code, signal = new AbortController().signal) {
  const file = `<cell${++count}>`;
  registerSource(file, code);
  return (await evaluator.evaluate({ code, file, firstLine: 1 }, signal))?.value;
}

async function lastOf(cells) {
  for (const cell of cells.slice(0, -1)) await run(cell).catch((error) => expect(error.message).toMatch(/boom/));
  return run(cells.at(-1));
}

afterEach(() => variables.reset());

describe('declarations', () => {
  const forms = ['const x = 1', 'let x = 1', 'var x = 1', 'function x() {}', 'class x {}', 'enum x { A }'];
  const types = ['number', 'number', 'number', 'function', 'function', 'object'];

  test('any name can be declared again as anything', async () => {
    for (const first of [...forms, "import x from 'node:os'"]) {
      for (const [index, second] of forms.entries()) {
        expect(await lastOf([first, second, 'typeof x']), `${first}; ${second}`).toBe(types[index]);
      }
    }
  });

  test.each([
    [['const a = 1', 'const a = boom()', 'a'], 1],
    [
      ['const a = 1', 'const [a, b = boom()] = [2]', '[a, typeof b]'],
      [1, 'undefined'],
    ],
    [
      ['const a = 1; boom(); const b = 2', "[a, 'b' in globalThis]"],
      [1, false],
    ],
    [['class A { n = 1 }', 'class A extends boom() {}', 'new A().n'], 1],
    [['const n = 1', 'const n = n + 1', 'n'], 2],
    [['const a = 1; const a = 2; a'], 2],
    [['let a = 1', 'let a', 'a'], undefined],
    [['let a = 1', 'let a\n(() => {})()', 'a'], undefined],
    [['var a = 1', 'var a', 'a'], 1],
    [
      ['const { a, b: [c], ...d } = { a: 1, b: [2], e: 3 }', '[a, c, d]'],
      [1, 2, { e: 3 }],
    ],
    [
      ['for (var i = 0; i < 2; i++) { var j = i }; for (var k of [5]);', '[i, j, k]'],
      [2, 1, 5],
    ],
    [['{ let inner = 1 }', 'typeof inner'], 'undefined'],
    [['const a = f(); function f(): number { return 7 }', 'a'], 7],
    [['function f() { return g() }\nfunction g() { return 1 }', 'const g = () => 2', 'f()'], 2],
    [['let n = 0; const up = () => ++n', 'up(); n += 10; up()'], 12],
    [
      ['enum E { A }', 'enum E { B }', 'Object.keys(E)'],
      ['0', 'B'],
    ],
    [
      ['export const a = 1; export function f() {}; export default 5; export { a as b }', '[a, f.name]'],
      [1, 'f'],
    ],
    [["'use strict'; const a = 1; a"], 1],
    [
      ['const f = () => {}; class C {}', '[f.name, C.name]'],
      ['f', 'C'],
    ],
  ])('%j', async (cells, expected) => expect(await lastOf(cells)).toEqual(expected));

  test("a variable may have the name of one of Node's globals, which stays as it is for everyone else", async () => {
    const real = process;
    expect(await lastOf(['function process(n) { return n + 1 }', 'const Map = 2', 'process(Map)'])).toBe(3);
    expect(globalThis.process).toBe(real);
    expect(await lastOf(['const URL = boom()', 'URL'])).toBe(URL);
  });

  test('a constant cannot be assigned to, though a parameter of its name can', async () => {
    await run('const a = 1');
    await expect(run('a++')).rejects.toThrow('Assignment to constant variable a');
    expect(await run('((a) => ++a)(a)')).toBe(2);
    expect(await lastOf(['let a = 1', 'a = 5'])).toBe(5);
  });
});

test.each([
  ['{ a: 1 }', { a: 1 }],
  ['{ a: 1, b: 2 as number };', { a: 1, b: 2 }],
  ['1 // one', 1],
  ['(1, 2);;', 2],
  ['await Promise.resolve(3)', 3],
  ['await await(4) + 1', 5],
  ['let s = 0; for await (const n of[1, Promise.resolve(2)]) s += n; s', 3],
  ["import { sep as s, type ParsedPath, FormatInputPathObject } from 'node:path'; s", '/'],
  ["const s = p.sep; import * as p from 'node:path'\ns", '/'],
  ["(await import('node:path')).sep", '/'],
  ['#!/usr/bin/env tshell\n6', 6],
  ['interface A { a: 1 }', undefined],
])('%j gives %j', async (code, expected) => expect(await run(code)).toEqual(expected));

test('an interrupted cell does not go on after its await', async () => {
  const controller = new AbortController();
  const cell =
    'let steps = []; try { await new Promise((go) => { resume = go }); steps.push(1) } finally { steps.push(2) }';
  const running = run(cell, controller.signal);
  controller.abort(new Error('stop'));
  await expect(running).rejects.toThrow('stop');
  expect(await run('resume(); await null; steps')).toEqual([2]);
});

// `§` marks where the caret belongs.
test.each([
  ['§nope', 'ReferenceError'],
  ['const a: number[] = [1]\nconst b: string = a[3].§x', 'TypeError'],
  ['await 1; class A {}; let q; await null + §nope', 'ReferenceError'],
  ['let z; function f(n: number) { return n + §nope }; f(1)', 'ReferenceError'],
  ['{ a: §nope }', 'ReferenceError'],
  ['const a = 1 +§* 2', 'SyntaxError'],
  ['f(1,\n  2§', 'Unexpected end of input'],
  ['() => { let a; let §a }', 'SyntaxError'],
  ["import { sep, §nope } from 'node:path'", 'no export named'],
  ['const k = 1; §k = 2', 'constant'],
  ['§namespace N { export const a = 1 }', 'namespace'],
])('points at the fault in %j', async (marked, message) => {
  const display = errorDisplay(await run(marked.replace('§', '')).catch((error) => error));
  const before = marked.split('§')[0].split('\n');
  expect(display.message).toContain(message);
  expect(display.source).toMatchObject({ line: before.length, column: before.at(-1).length + 1 });
});

test('shows causes and thrown values', async () => {
  const caused = errorDisplay(
    await run("throw new Error('outer', { cause: new RangeError('inner') })").catch((e) => e),
  );
  expect(caused.trace).toContain('Caused by RangeError: inner');
  expect(errorDisplay({ code: 5 }).message).toBe('Uncaught { code: 5 }');
});

test('lists the members of a value without running any of its code', async () => {
  await run(`let calls = 0
    const o = { row: { age: 1, 'a b': 2 }, get lazy() { calls++; return { x: 1 } }, p: new Proxy({}, { ownKeys() { calls++ } }) }`);
  const names = (...path) => membersAt(variables, path).map(({ text }) => text);
  expect([names('o'), names('o', 'row'), names('o', 'lazy'), names('o', 'p')]).toEqual([
    ['row', 'lazy', 'p'],
    ['age'],
    [],
    [],
  ]);
  expect(await run('calls')).toBe(0);
});
