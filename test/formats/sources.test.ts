import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkOptions } from '../../src/formats/options.ts';
import { SkipLedger } from '../../src/formats/source/skips.ts';
import { bestHosts, idealCuts, nearestCuts, pack, sizing, weightOf } from '../../src/formats/source/slices.ts';
import { checkSourceOptions } from '../../src/rdd/sources.ts';
import { entriesOf, formatsHarness } from './harness.ts';

const MB = 2 ** 20;
const { file, read } = formatsHarness();
const sizes = (files, wanted = {}) =>
  sizing(files, { defaultParallelism: 2, fewest: 2, maxBytes: 128 * MB, ...wanted });

describe('slices', () => {
  test('follow the blocks of a large file, without a sliver at the end', () => {
    expect(idealCuts(200 * MB, 64 * MB, sizes([200 * MB]))).toEqual([64 * MB, 128 * MB, 192 * MB]);
    expect(idealCuts(194 * MB, 64 * MB, sizes([194 * MB]))).toEqual([64 * MB, 128 * MB]);
  });

  test('are as many as were asked for, if there are that many bytes', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 100 * MB }), fc.integer({ min: 1, max: 300 }), (size, partitions) => {
        const cuts = idealCuts(size, undefined, sizes([size], { partitions }));
        expect(new Set([0, ...cuts]).size).toBe(Math.min(size, partitions));
      }),
      { seed: 5 },
    );
  });

  test('move to the nearest places that the format allows', () => {
    expect(nearestCuts([50], [10, 45, 70])).toEqual([45]);
    expect(nearestCuts([80, 90], [10, 20, 30])).toEqual([20, 30]);
    expect(nearestCuts([1, 2, 3], [10])).toEqual([10]);
  });

  test('prefer the hosts that hold most of their bytes', () => {
    const blocks = [
      { offset: 0, length: 100, hosts: ['a', 'b'] },
      { offset: 100, length: 100, hosts: ['c', 'b'] },
      { offset: 200, length: 100, hosts: ['d'] },
    ];
    expect(bestHosts([{ start: 90, end: 200, blocks }])).toEqual(['b', 'c', 'a']);
  });

  test('50,000 small files make few tasks, in order', () => {
    const files = Array(50_000).fill(100);
    const pieces = files.map((size, index) => ({ index, weight: weightOf(size) }));
    const groups = pack(pieces, sizes(files));
    expect(groups).toHaveLength(25);
    expect(groups.flat().every(({ index }, i) => index === i)).toBe(true);
  });
});

describe('key=value folders', () => {
  test('become columns of one type each', async () => {
    file('n\n1\n', 'hive/year=2023/zip=007/city=S%C3%A3o%2FPaulo/a.csv');
    file('n\n2\n', 'hive/year=2024/zip=123/city=__HIVE_DEFAULT_PARTITION__/a.csv');
    file('n\n3\n', 'hive/year=9007199254740993/a.csv');
    const expected = [
      { n: 1, year: 2023, zip: '007', city: 'São/Paulo' },
      { n: 2, year: 2024, zip: '123', city: null },
      { n: 3, year: 9007199254740993n, zip: null, city: null },
    ];
    expect((await read('csv', 'hive')).rows).toEqual(expected);
    expect((await read('csv', 'hive/year=2023/*/*/*.csv')).rows).toEqual([{ n: 1, zip: '007', city: 'São/Paulo' }]);
  });

  test("leave a row's own value alone, and may be named __proto__", async () => {
    file('{"k":"own"}\n', 'odd/k=folder/__proto__=x/a.json');
    const { rows } = await read('json', 'odd/*/__proto__=x');
    expect(entriesOf(rows)).toEqual([
      [
        ['k', 'own'],
        ['__proto__', 'x'],
      ],
    ]);
  });
});

test('a partition that is read again does not add to the skipped count', () => {
  const ledger = new SkipLedger();
  for (const [partition, count] of [
    [1, 2],
    [0, 3],
    [1, 5],
    [1, 5],
    [0, 1],
  ]) {
    ledger.record({ sourceId: 1, partition, count, example: `part ${partition}` });
  }
  expect([ledger.total(1), ledger.total(2)]).toEqual([8, 0]);
  expect(ledger.announce()).toEqual(['Skipped 8 bad records. The first is in part 0.']);
  expect(ledger.announce()).toEqual([]);
});

test('options are checked', () => {
  expect(checkSourceOptions('csv', { delimiter: ';', header: undefined })).toEqual({ separator: ';' });
  expect(() => checkSourceOptions('csv', { heder: true })).toThrow(
    expect.objectContaining({ remedy: expect.stringContaining('Did you mean header?') }),
  );
  expect(() => checkSourceOptions('csv', { separator: '::' })).toThrow('one ASCII character');
  expect(() => checkSourceOptions('textFile', 0)).toThrow('partitions cannot be 0');
  expect(() => checkOptions('saveAsCsv', { overwrite: 'yes' })).toThrow("cannot be 'yes'");
  expect(() => checkOptions('saveAsCsv', true)).toThrow('as an object');
});
