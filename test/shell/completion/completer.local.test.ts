import { afterAll, expect, test } from 'vitest';
import { Completer } from '../../../src/shell/completion/completer.ts';
import { folderWith } from '../../support/files.ts';

const cwd = folderWith({ 'books/a.txt': '', 'bounds.ts': 'export const limits = { upper: 1 }' }, afterAll);

const completer = new Completer({ settings: {}, cwd }, async (path) => [{ text: `live_${path}`, kind: 'property' }]);
completer.commands = [
  { name: 'time', summary: '', completes: 'code' },
  { name: 'type', summary: '', completes: 'code' },
];
for (const [code, ...declared] of [
  ['const words = 5', 'words'],
  ["const words = sc.textFile('x')", 'words'],
  ['interface Row { age: number }'],
  ['const people: Row[] = []', 'people'],
  ["import { limits } from './bounds.ts'", 'limits'],
  ["const loose = JSON.parse('{}')", 'loose'],
  ['const people = people.length.nope()'],
]) {
  completer.remember({ code, declared, succeeded: !code.includes('nope'), hasValue: false });
}
completer.remember({ code: 'words.collect()', declared: [], succeeded: true, hasValue: true });

/** `§` is the cursor, if that is not at the end. */
function ask(type, marked) {
  const cursor = marked.includes('§') ? marked.indexOf('§') : marked.length;
  return completer.answer({ type, id: 1, code: marked.replace('§', ''), cursor });
}

test.each([
  ["sc.textFile('x').map(l => l.toUp", ['toUpperCase']],
  ['words.map(w => [w, 1]).reduceByKey((a, b) => a.toFi§)', ['toFixed']],
  ['const words = words.map(w => w.trimS', ['trimStart']],
  ['people[0].', ['age']],
  ['(null as unknown as Row).', ['age']],
  ['limits.', ['upper']],
  ['peop', ['people']],
  ['_.flatM', ['flatMap']],
  ['.flatM', ['flatMap']],
  ['{ a: limits.§ }', ['upper']],
  [':time limits.', ['upper']],
  [':t', [':time', ':type']],
  ['words.reduceby', ['reduceByKey', 'reduceByKeyLocally']],
  ['loose.map((row) => 1 + row.a.', ['live_loose,0,a']],
  ['loose.a.', ['live_loose,a']],
  ["sc.conf.get('spark.executor.ins", ['spark.executor.instances']],
  ["sc.textFile('bo§')", ['books/', 'bounds.ts']],
  ["plot([], { kind: 'h", ['histogram']],
  ['words.lineage', []],
])('%s', async (marked, expected) => {
  const { items } = await ask('complete', marked);
  expect(items.map(({ text }) => text).filter((text) => text !== 'live_words')).toEqual(expected);
});

test('hints at the signature of the call around the cursor', async () => {
  expect((await ask('hint', 'words.take(')).signature).toBe('take(n: number): string[]');
  const wide = 'sc.parallelize([{ name: "", address: { street: "", town: "", country: "" } }]).fold(';
  expect((await ask('hint', wide)).signature).toBe('fold(zero: {…}, fn: Merge<{…}, {…}>): {…}');
  expect((await ask('hint', 'words')).signature).toBeNull();
});

test('a question that was overtaken is still answered', async () => {
  const answers = await Promise.all([ask('complete', 'limits.'), ask('complete', 'people[0].')]);
  expect(answers.map(({ items }) => items.length)).toEqual([0, 1]);
});
