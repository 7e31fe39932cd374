import { describe, expect, test } from 'vitest';
import { Aggregator } from '../../../src/executor/spill/aggregator.ts';
import { Grouper } from '../../../src/executor/spill/grouper.ts';
import { Joiner } from '../../../src/executor/spill/joiner.ts';
import { ScratchFile } from '../../../src/executor/spill/scratch-file.ts';
import { estimateSize, Meter } from '../../../src/executor/spill/size.ts';
import { Sorter } from '../../../src/executor/spill/sorter.ts';
import { batchesOf, byKey, MB, pairsOf, range, through, withWorkspace } from './support.ts';

const text = (i, length = 1000) => String(i).padEnd(length, '.');
const lists = (grow = (value) => value) => ({
  create: (value) => [grow(value)],
  merge: (list, value) => list.push(grow(value)) && list,
  mergeCombined: (earlier, later) => earlier.concat(later),
});

describe('size estimates', () => {
  test.each([
    ['a string', () => 'x'.repeat(MB)],
    ['a string of wide characters', () => '日'.repeat(MB / 2)],
    ['a buffer inside an object', () => ({ image: { pixels: Buffer.alloc(MB) } })],
    ['an array', () => range(1024, text)],
    ['an array with a period', () => range(4096, (i) => (i % 4 === 1 ? text(i) : 0))],
    ['a map', () => new Map(range(1024, (i) => [i, text(i)]))],
    ['a set', () => new Set(range(1024, text))],
    ['a dictionary', () => Object.fromEntries(range(1024, (i) => [`k${i}`, text(i)]))],
  ])('are near a megabyte for %s of that size', (_, make) => {
    expect(estimateSize(make()) / MB).toBeGreaterThan(0.7);
    expect(estimateSize(make()) / MB).toBeLessThan(1.4);
  });

  test('survive cycles and long chains', () => {
    const ring = { next: null };
    ring.next = range(100_000, () => 0).reduce((next) => ({ next }), ring);
    expect(estimateSize(ring)).toBeGreaterThan(10_000);
  });

  test('add up over a stream in which few rows are large', () => {
    const rows = range(50_000, (i) => ({ body: text(i, i % 50 === 7 ? 10_000 : 10) }));
    const exact = rows.reduce((sum, row) => sum + estimateSize(row), 0);
    expect(Math.abs(new Meter().weighAll(rows) / exact - 1)).toBeLessThan(0.3);
  });
});

describe('an aggregator spills before it holds twice its budget', () => {
  /** Each row adds `rowBytes` that the row itself does not show. */
  function heldAtFirstSpill(keyOf, grow, rowBytes) {
    return withWorkspace({ budgetBytes: 4 * MB }, (workspace) => {
      let held = 0;
      const aggregator = new Aggregator(lists(grow), workspace);
      for (let i = 0; workspace.spilledBytes === 0 && held < 64 * MB; i++) {
        aggregator.add({ keys: [keyOf(i)], values: [i] });
        if (aggregator.overflow !== undefined) break;
        held += grow(i) === null ? 0 : rowBytes;
      }
      return held;
    });
  }

  test('when every combiner grows', () => {
    expect(heldAtFirstSpill((i) => i % 100, text, 1000)).toBeLessThan(8 * MB);
  });

  test('when combiners are outside the heap', () => {
    expect(
      heldAtFirstSpill(
        (i) => i,
        () => new Uint8Array(100_000),
        100_000,
      ),
    ).toBeLessThan(8 * MB);
  });

  test('when one combiner among thousands starts to grow late', () => {
    const late = (i) => (i < 10_000 ? null : text(i));
    expect(heldAtFirstSpill((i) => Math.min(i, 10_000), late, 1000)).toBeLessThan(8 * MB);
  });
});

describe('one key with most of the data', () => {
  const skewed = range(6000, (i) => [i % 3 ? ['hot', 1] : ['cold', i], text(i)]);
  const limited = (groupLimitBytes, body) => withWorkspace({ budgetBytes: 100_000, groupLimitBytes }, body);
  const tooLarge = expect.objectContaining({
    code: 'GROUP_TOO_LARGE',
    message: expect.stringMatching(/key \[ 'hot', 1 \] .* 2 MB/),
    remedy: expect.stringContaining('executor.memory'),
  });

  test.each([
    ['grouping', (workspace) => new Grouper(workspace)],
    ['combining', (workspace) => new Aggregator(lists(), workspace)],
  ])('may exceed the budget, but fails %s by name beyond the limit', (_, make) => {
    limited(8 * MB, (workspace) => {
      const hot = byKey(through(make(workspace), skewed, 50)).at(-1);
      expect(hot).toEqual([['hot', 1], skewed.filter((_, i) => i % 3).map(([, value]) => value)]);
    });
    limited(2 * MB, (workspace) => expect(() => through(make(workspace), skewed, 50)).toThrow(tooLarge));
  });

  test.each(['left', 'right'])('streams through a join from the %s', (side) => {
    const few = range(3, (i) => [['hot', 1], i]);
    const [left, right] = side === 'left' ? [skewed, few] : [few, skewed];
    limited(MB, (workspace) => {
      const joiner = new Joiner('inner', workspace);
      for (const batch of batchesOf(right, 50)) joiner.addRight(batch);
      const batches = [...batchesOf(left).flatMap((batch) => [...joiner.probe(batch)]), ...joiner.finish()];
      const hot = (pairs) => pairs.filter(([key]) => key[0] === 'hot').map(([, value]) => value);
      expect(pairsOf(batches).map(([, value]) => value)).toEqual(
        hot(left).flatMap((a) => hot(right).map((b) => [a, b])),
      );
      expect(Math.max(...batches.map(({ keys }) => keys.length))).toBeLessThanOrEqual(2048);
    });
  });
});

test('operators of one task share its budget, and a later one is not starved', () => {
  withWorkspace({ budgetBytes: 1000 }, (workspace) => {
    const [first, second] = [workspace.lease(), workspace.lease()];
    expect(first.exceeded(900)).toBe(false);
    expect(second.exceeded(200)).toBe(false);
    expect(second.exceeded(300)).toBe(true);
    first.release();
    expect(second.exceeded(900)).toBe(false);
  });
});

test('a bucket that is still too large is split again', () => {
  withWorkspace({ budgetBytes: 1 }, (workspace) => {
    const pairs = range(4000, (i) => [i, text(i)]);
    expect(byKey(through(new Grouper(workspace), pairs))).toEqual(pairs.map(([key, value]) => [key, [value]]));
    expect(workspace.spilledBytes).toBeGreaterThan(2 * 4000 * 1000);
  });
});

test('a sort with thousands of runs keeps few files open', () => {
  withWorkspace({ budgetBytes: 1 }, (workspace, { files }) => {
    const pairs = range(4500, (i) => [(i * 7919) % 1000, i]);
    const sorter = new Sorter({ ascending: true }, workspace);
    for (const batch of batchesOf(pairs, 1)) sorter.add(batch);
    expect(files().length).toBeLessThan(128);
    expect(pairsOf(sorter.finish())).toEqual(byKey(pairs));
  });
});

test.runIf(process.platform === 'linux')('a full disk is named, with what to do', () => {
  const file = new ScratchFile('/dev/full');
  expect(() => file.append(Buffer.alloc(MB))).toThrow(expect.objectContaining({ code: 'DISK_FULL' }));
  file.close();
});
