// Rows through the codec and back, against v8.serialize, in nanoseconds of CPU a row.
//   node bench/codec.mjs
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { build } from 'esbuild';

const scratch = mkdtempSync(join(tmpdir(), 'tshell-bench-'));
const outfile = join(scratch, 'codec.mjs');
const contents = ['codec/rows', 'codec/keys', 'closure/capture', 'closure/revive']
  .map((name) => `export * from '../src/${name}.ts';`)
  .join('\n');
await build({
  stdin: { contents, resolveDir: import.meta.dirname },
  bundle: true,
  platform: 'node',
  format: 'esm',
  outfile,
});
const { encodeRows, decodeRows, hashKey, capture, revive } = await import(outfile);
rmSync(scratch, { recursive: true });

const ROWS = 4096;

/** The best of several rounds. */
function nanoseconds(action, times, perCall = 1) {
  const rounds = Array.from({ length: 4 }, () => {
    const start = process.cpuUsage();
    for (let i = 0; i < times; i++) action();
    const { user, system } = process.cpuUsage(start);
    return ((user + system) * 1000) / times / perCall;
  });
  return Math.round(Math.min(...rounds));
}

class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}

const word = (i) => `w${(i * 7919).toString(36)}`;
const shapes = {
  integers: (i) => i * 7919,
  doubles: (i) => i / 7,
  words: word,
  lines: (i) => Array.from({ length: 12 }, (_, k) => word(i + k)).join(' '),
  pairs: (i) => [word(i), i],
  records: (i) => ({ id: i, name: word(i), price: i / 7, sold: i % 2 === 0 }),
  instances: (i) => new Point(i, i / 7),
  vectors: (i) => Array.from({ length: 16 }, (_, k) => i / (k + 3)),
  irregular: (i) => (i % 2 ? { id: i, tags: new Set([word(i)]) } : [word(i), i]),
};

const table = {};
for (const [name, make] of Object.entries(shapes)) {
  const rows = Array.from({ length: ROWS }, (_, i) => make(i));
  const [bytes, theirs] = [encodeRows(rows), serialize(rows)];
  const encode = nanoseconds(() => encodeRows(rows), 15, ROWS);
  const decode = nanoseconds(() => decodeRows(bytes), 15, ROWS);
  const v8 = nanoseconds(() => deserialize(serialize(rows)), 5, ROWS);
  table[name] = {
    encode,
    decode,
    'times faster than v8': Number((v8 / (encode + decode)).toFixed(1)),
    "share of v8's bytes": Number((bytes.length / theirs.length).toFixed(2)),
    hashKey: nanoseconds(() => rows.reduce((sum, row) => sum ^ hashKey(row), 0), 5, ROWS),
  };
}
console.table(table);

const stop = new Set(['the', 'a']);
const { bytes } = capture((text) => !stop.has(text));
console.log(`capture: ${nanoseconds(() => capture((text) => !stop.has(text)), 50) / 1000} µs`);
console.log(`revive: ${nanoseconds(() => revive(bytes), 2000) / 1000} µs`);
