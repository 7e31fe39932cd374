import { expect, test } from 'vitest';
import { stripTypes } from '../../src/closure/strip-types.ts';

test.each([
  'const n: number = mark(1)',
  'const f = <T,>(a: T, b?: Map<string, T>): T => mark(a)',
  'const s = `a ${x as any} b ${mark(y!)} c`',
  'let a = (b as unknown as string[]).mark // as written',
  'interface A { x: 1 }; type B = A; mark()',
  'class A<T> implements B { private readonly x: T = mark() }',
  'function f(\n  a: number,\n): string { return mark }',
  'new Map<string, number>().mark',
  'let mark: marker = 1',
])('keeps the place of each token in %j', (code) => {
  const place = (text) => text.split('\n').map((line) => line.indexOf('mark'));
  expect(stripTypes(code)).not.toBe(code);
  expect(place(stripTypes(code))).toEqual(place(code));
});

test('leaves the text of templates alone', () => {
  const code = 'const x: number = 1; return `  ${x as number}\n  a  ${x!}  ` as string';
  expect(new Function(stripTypes(code))()).toBe('  1\n  a  1  ');
});

test.each(['#n: number', '#n?: n', 'readonly #n!: Array<n>', '#n: number = 1', 'static #n: n', '#n<n>(): n {}'])(
  'keeps the private name whole in %j',
  (member) => expect(() => new Function(stripTypes(`class A {\n  ${member}\n}`))).not.toThrow(),
);

test('compiles enums and parameter properties', () => {
  const code = 'enum E { A, B }\nclass P { constructor(public x: E) {} }\nreturn new P(E.B).x';
  expect(new Function(stripTypes(code))()).toBe(1);
});

test('drops an import that names only types when asked to', () => {
  const code = "import { Row } from './a.ts'; let r: Row";
  expect(stripTypes(code)).toContain('import');
  expect(stripTypes(code, { dropUnusedImports: true })).not.toContain('import');
});
