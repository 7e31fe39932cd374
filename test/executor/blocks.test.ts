import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { CacheStore } from '../../src/executor/blocks/cache-store.ts';
import { shuffleFile } from '../../src/executor/blocks/files.ts';
import { MapIndex } from '../../src/executor/blocks/map-output.ts';
import { ShuffleStore } from '../../src/executor/blocks/shuffle-store.ts';
import { RateLimit } from '../../src/executor/task/rate-limit.ts';

let dir;
beforeEach(() => {
  dir = mkdtempSync(join(tmpdir(), 'blocks-test-'));
});
afterEach(() => rmSync(dir, { recursive: true }));

describe('the cache', () => {
  const id = (rddId, partition) => ({ rddId, partition, taskId: 1 });
  const put = (store, block, level, ...texts) =>
    [undefined, ...texts.map((text) => Buffer.from(text))].every((batch) => store.append({ ...block, level, batch }));
  const get = (store, block) => store.read(block, 0).batches.map(String);

  it('moves the least recently used partition of another RDD to disk', () => {
    const store = new CacheStore([dir], 8);
    put(store, id(1, 0), 'both', 'aa', 'bb');
    put(store, id(1, 1), 'both', 'ccc');
    get(store, id(1, 0));
    put(store, id(2, 0), 'both', 'dddd');
    expect([store.memoryBytes, store.diskBytes]).toEqual([8, 3]);
    expect([get(store, id(1, 0)), get(store, id(1, 1))]).toEqual([['aa', 'bb'], ['ccc']]);
    store.drop({ rddId: 1 });
    expect([store.memoryBytes, store.diskBytes, readdirSync(dir)]).toEqual([4, 0, []]);
  });

  it('never pushes out the same RDD, and drops what may not go to disk', () => {
    const store = new CacheStore([dir], 8);
    expect([put(store, id(1, 0), 'memory', 'aaaaa'), put(store, id(1, 1), 'memory', 'bb', 'cc')]).toEqual([
      true,
      false,
    ]);
    expect([store.memoryBytes, store.diskBytes]).toEqual([5, 0]);
    expect(() => get(store, id(1, 1))).toThrow('no longer there');
  });

  it('goes on in a file when a partition outgrows memory, and keeps empty ones', () => {
    const store = new CacheStore([dir], 3);
    put(store, id(1, 0), 'both', 'aa', 'bb', 'c');
    put(store, id(1, 1), 'disk');
    expect([get(store, id(1, 0)), get(store, id(1, 1)), store.memoryBytes]).toEqual([['aa', 'bb', 'c'], [], 0]);
  });
});

it("gives a partition's shuffle segments end to end, in pieces of any size", () => {
  const outputs = fc.array(fc.array(fc.stringMatching(/^[a-z]*$/), { minLength: 3, maxLength: 3 }), { maxLength: 5 });
  const property = fc.property(outputs, fc.nat(2), fc.integer({ min: 1, max: 9 }), (maps, partition, maxBytes) => {
    const store = new ShuffleStore([dir]);
    maps.forEach((segments, taskId) => {
      writeFileSync(shuffleFile([dir], taskId), segments.join(''));
      store.add(
        { rddId: 1, partition: taskId, taskId },
        MapIndex.of({ sizes: segments.map(({ length }) => length), checksums: [0, 0, 0] }),
      );
    });
    const wanted = maps.map((segments) => segments[partition]).join('');
    let got = '';
    while (got.length < wanted.length)
      got += store.read({ rddId: 1, taskIds: [...maps.keys()], partition, offset: got.length, maxBytes }).bytes;
    expect(got).toBe(wanted);
    store.drop({ rddId: 1 });
    expect([store.bytes, readdirSync(dir)]).toEqual([0, []]);
  });
  fc.assert(property, { seed: 2 });
});

it('lets a burst of output through, and after that a run each second', () => {
  const limit = new RateLimit(10, 30);
  const taken = (now) => Array.from({ length: 100 }).filter(() => limit.take(1, now)).length;
  expect([0, 500, 1000, 60_000].map(taken)).toEqual([30, 0, 10, 30]);
});
