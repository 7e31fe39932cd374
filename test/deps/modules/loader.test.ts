import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importModule, requireFrom } from '../../../src/deps/modules/loader.ts';
import { layOut } from '../../../src/deps/modules/stage.ts';
import { project, write } from './project.ts';

const main = (files) => importModule('./main', project(files));

describe('a local module', () => {
  test('has every form of import and export', async () => {
    const module = await main({
      'main.ts': `#!/usr/bin/env node
        import twice, { a as first, type Shape, Unused } from './lib/index.js'
        import * as all from './lib'
        import data from './data.json' with { type: 'json' }
        import old, { named } from './old.cjs'
        import { join } from 'path'
        export * from './lib'
        export * as lib from './lib'
        export { default as twice } from './lib'
        export { first as 'the first' }
        const hidden = (first: Unused) => first
        export const { b, c: [c] } = { b: twice(first), c: [hidden(3)] }
        export enum Color { Red = 5 }
        export default { first, all: all.a, data, old: old.named, named, path: join('a', 'b') }`,
      'lib/index.ts': 'export const a: number = 1; export interface Shape {}; export default (x: number) => x * 2',
      'data.json': '\ufeff[4]',
      'old.cjs': 'exports.named = 010; return',
    });
    expect(Object.keys(module).sort()).toEqual(['Color', 'a', 'b', 'c', 'default', 'lib', 'the first', 'twice']);
    expect([module.a, module.b, module.c, module.Color.Red, module['the first'], module.twice(4)]).toEqual([
      1, 2, 3, 5, 1, 8,
    ]);
    expect(module.default).toEqual({ first: 1, all: 1, data: [4], old: 8, named: 8, path: 'a/b' });
  });

  test('has live bindings, cycles and top-level await', async () => {
    const module = await main({
      'main.mjs': `import { n, add, early } from './b.mjs'; export function hoisted() { return 7 }
        add(); export const seen = [n, early, (await import('./c.mjs')).default, import.meta.url.endsWith('/main.mjs')]`,
      'b.mjs': `import { hoisted } from './main.mjs'; export let n = await 1; export const early = hoisted(); export function add() { n++ }`,
      'c.mjs': 'export default 9',
    });
    expect(module.seen).toEqual([2, 7, 9, true]);
  });

  test('runs again when it, or what it imports, is edited, and only then', async () => {
    const folder = project({
      'main.ts': `import { v } from './value'; export { once } from './other'; export const result = { v }`,
      'value.ts': 'export const v = 1',
      'other.ts': 'export const once = {}',
    });
    const before = await importModule('./main.ts', folder);
    expect(await importModule('./main.ts', folder)).toBe(before);
    write(folder, { 'value.ts': 'export const v = 2' });
    const after = requireFrom(folder)('./main.ts');
    expect([before.result.v, after.result.v, after.once === before.once]).toEqual([1, 2, true]);
  });

  test('that failed can be mended', async () => {
    const folder = project({ 'a.ts': 'export const a = (' });
    await expect(importModule('./a', folder)).rejects.toThrow(`Cannot load ${folder}/a.ts`);
    write(folder, { 'a.ts': 'export const a: string = "";\n  null.b' });
    await expect(importModule('./a', folder)).rejects.toHaveProperty(
      'stack',
      expect.stringContaining(`${folder}/a.ts:2:8`),
    );
    write(folder, { 'a.ts': 'export const a = 1' });
    expect((await importModule('./a', folder)).a).toBe(1);
  });

  test('says what is missing', async () => {
    await expect(main({ 'main.js': `import { b } from './a.js'`, 'a.js': 'export const a = 1' })).rejects.toThrow(
      "has no export named 'b'",
    );
    await expect(main({ 'main.js': `import '@some/thing/deep'` })).rejects.toHaveProperty(
      'remedy',
      expect.stringContaining(':npm @some/thing,'),
    );
    expect(() => requireFrom(project({ 'a.js': 'await 1' }))('./a')).toThrow('top-level await');
  });
});

test('a package loads whether it is CommonJS or can only be imported', async () => {
  const module = await main({
    'main.js': `export { default as a, b } from 'common'; export { default as c } from 'modern'`,
    'node_modules/common/index.js': 'module.exports = Object.assign(() => 1, { b: 2 })',
    'node_modules/modern/package.json': { type: 'module', exports: { import: './m.js' } },
    'node_modules/modern/m.js': 'export default 3',
  });
  expect([module.a(), module.b, module.c]).toEqual([1, 2, 3]);
});

test('a layout holds what a package depends on, with each version where it is found', () => {
  const folder = project({
    'node_modules/a/package.json': { dependencies: { b: '1', c: '1' }, optionalDependencies: { absent: '1' } },
    'node_modules/b/package.json': { dependencies: { a: '1', c: '2' } },
    'node_modules/b/node_modules/c/package.json': {},
    'node_modules/unrelated/package.json': {},
    'store/c/package.json': {},
  });
  symlinkSync(join(folder, 'store/c'), join(folder, 'node_modules/c'));
  expect(Object.fromEntries(layOut('a', join(folder, 'node_modules/a')))).toEqual({
    'node_modules/a': join(folder, 'node_modules/a'),
    'node_modules/b': join(folder, 'node_modules/b'),
    'node_modules/c': join(folder, 'store/c'),
    'node_modules/b/node_modules/c': join(folder, 'node_modules/b/node_modules/c'),
  });
});
