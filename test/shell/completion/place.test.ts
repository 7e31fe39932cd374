import { expect, test } from 'vitest';
import { placeAtEnd } from '../../../src/shell/completion/place.ts';

const commands = Object.entries({
  jar: 'paths',
  load: 'path',
  time: 'code',
  help: 'code',
  conf: 'setting',
  output: ['on'],
}).map(([name, completes]) => ({ name, summary: '', completes }));

// `§` marks where the completed text starts.
test.each([
  ['§:ex', { kind: 'command' }],
  [':help §:lo', { kind: 'command' }],
  [':help §red', { kind: 'topic' }],
  [':conf §exec', { kind: 'setting' }],
  [':output §', { kind: 'words' }],
  [':jar a.jar §lib/b', { kind: 'path' }],
  [':jar "§my lib/b', { kind: 'path' }],
  [':load §my scripts/a', { kind: 'path', local: true }],
  [':time sc.§ra', { kind: 'code', start: 6 }],
  ['rows.§名', { kind: 'code' }],
  ["f('done').§", { kind: 'code' }],
  ['`a ${§b', { kind: 'code' }],
  ["sc.textFile('§hdfs:///bo", { kind: 'path', local: false }],
  ["sc.addJar('§li", { kind: 'path', local: true }],
  ["rdd.persist('§ME", { kind: 'string' }],
  ["sc.conf.get('§ex", { kind: 'setting' }],
  ["a // it's§", { kind: 'none' }],
])('%s', (marked, expected) => {
  expect(placeAtEnd(marked.replace('§', ''), commands)).toMatchObject({ ...expected, from: marked.indexOf('§') });
});
