import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { CacheStore } from '../../src/executor/blocks/cache-store.ts';
import { shuffleFile } from '../../src/executor/blocks/files.ts';
import { MapIndex } from '../../src/executor/blocks/map-output.ts';
import { ShuffleStore } from '../../src/executor/blocks/shuffle-store.ts';
import { StoredOutputs } from '../../src/executor/blocks/stored-outputs.ts';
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

describe("a partition's shuffle segments", () => {
  const indexOf = (segments) => {
    const partitions = [...segments.keys()].filter((partition) => segments[partition]);
    return MapIndex.of({ partitions, sizes: partitions.map((p) => segments[p].length), checksums: partitions });
  };

  /** `open` gives a function that reads, from the segments of each map task. */
  function check(open) {
    const outputs = fc.constantFrom(3, 60).chain((length) =>
      fc.tuple(
        fc.array(fc.array(fc.stringMatching(/^[a-z]{0,6}$/), { minLength: length, maxLength: length }), {
          maxLength: 5,
        }),
        fc.nat(length - 1),
        fc.constant(length),
      ),
    );
    const property = fc.asyncProperty(outputs, fc.nat(8), async ([maps, partition, partitions], more) => {
      const read = open(maps);
      const request = { rddId: 1, group: 'g', partition, partitions, offset: 0, maxBytes: 1 + more };
      expect(await read(request)).toBe(null);
      const { bytes, segments } = await read({ ...request, taskIds: [...maps.keys()] });
      const members = [...maps.keys()].filter((member) => maps[member][partition]);
      const texts = members.map((member) => maps[member][partition]);
      expect(segments).toEqual({
        members,
        sizes: texts.map(({ length }) => length),
        checksums: members.map(() => partition),
      });
      let got = String(bytes);
      while (got.length < texts.join('').length) got += (await read({ ...request, offset: got.length })).bytes;
      expect(got).toBe(texts.join(''));
    });
    return fc.assert(property, { seed: 2, numRuns: 50 });
  }

  it('come end to end from an executor, in pieces of any size, until they are dropped', async () => {
    const store = new ShuffleStore([dir]);
    await check((maps) => {
      store.drop({ rddId: 1 });
      expect([store.bytes, readdirSync(dir)]).toEqual([0, []]);
      const fresh = maps.length ? store : new ShuffleStore([dir]);
      maps.forEach((segments, taskId) => {
        writeFileSync(shuffleFile([dir], taskId), segments.join(''));
        store.add({ rddId: 1, partition: taskId, taskId }, indexOf(segments));
      });
      return (request) => fresh.read(request);
    });
  });

  it('come alike from files that no executor holds', () =>
    check((maps) => {
      const files = maps.map((segments) => Buffer.concat([indexOf(segments).bytes, Buffer.from(segments.join(''))]));
      const stored = new StoredOutputs();
      return (request) => stored.read(request, (taskId, start, end) => [files[taskId].subarray(start, end)]);
    }));
});

it('lets a burst of output through, and after that a run each second', () => {
  const limit = new RateLimit(10, 30);
  const taken = (now) => Array.from({ length: 100 }).filter(() => limit.take(1, now)).length;
  expect([0, 500, 1000, 60_000].map(taken)).toEqual([30, 0, 10, 30]);
});
