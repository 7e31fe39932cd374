import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { blocks, lineCutter, RecordTooLong } from '../../src/formats/text/blocks.ts';
import { guessCodePage } from '../../src/formats/text/code-pages.ts';
import { formatsHarness } from './harness.ts';

const { file, parse, read, dir } = formatsHarness();
const numbered = (count) => Array.from({ length: count }, (_, i) => `line ${i + 1} ${'é中😀'.repeat(i % 5)}`);

describe('lines', () => {
  test('are the same for any number of splits', async () => {
    const texts = fc.array(fc.constantFrom('a', 'é', '中', '😀', '\n', '\r', '\r\n', ' '), {
      maxLength: 40,
      size: 'max',
    });
    await fc.assert(
      fc.asyncProperty(texts, fc.integer({ min: 1, max: 60 }), fc.boolean(), async (parts, partitions, hasMark) => {
        const text = parts.join('');
        const expected = text.match(/[^\r\n]*(\r\n?|\n)|[^\r\n]+/g)?.map((line) => line.replace(/[\r\n]/g, '')) ?? [];
        expect(await parse('textFile', (hasMark ? '\ufeff' : '') + text, partitions)).toEqual(expected);
      }),
      { seed: 1, numRuns: 80 },
    );
  });

  test('are the same however the bytes arrive', async () => {
    const chunks = fc.array(fc.string({ unit: fc.constantFrom('a', '\r', '\n'), maxLength: 4 }), { maxLength: 12 });
    await fc.assert(
      fc.asyncProperty(chunks, async (parts) => {
        const span = { from: 0, isMidRecord: false, end: Infinity, maxRecordBytes: 100 };
        const texts = [];
        for await (const { bytes } of blocks(
          parts.map((part) => Buffer.from(part)),
          lineCutter,
          span,
        ))
          texts.push(`${bytes}`);
        const lines = (text) => text.match(/[^\r\n]*(\r\n?|\n)|[^\r\n]+/g) ?? [];
        expect(texts.flatMap(lines)).toEqual(lines(parts.join('')));
      }),
      { seed: 2, numRuns: 300 },
    );
  });

  test('of a large file are shared among its splits', async () => {
    const lines = numbered(60_000);
    const { parts, rows } = await read('textFile', file(lines.join('\r\n')), 7);
    expect(rows).toEqual(lines);
    expect(parts.map((part) => part.length > 8000)).toEqual(Array(7).fill(true));
  });

  test('with bad bytes are named, skipped or replaced, also in a middle split', async () => {
    const lines = numbered(50_000).map((line) => Buffer.from(`${line}\n`));
    lines[30_000] = Buffer.from('caf\xe9\n', 'latin1');
    const path = file(Buffer.concat(lines));
    await expect(read('textFile', path, 5)).rejects.toThrow(`${path}, line 30001: its bytes are not valid utf-8`);
    const skipping = await read('textFile', path, { partitions: 5, onError: 'skip' });
    expect([skipping.rows.length, skipping.skipped]).toEqual([49_999, 1]);
    expect(skipping.notices).toEqual([expect.stringMatching(/^Skipped 1 bad record\. .* line 30001/)]);
    expect((await read('textFile', path, { onError: 'replace' })).rows[30_000]).toBe('caf\ufffd');
  });
});

describe('the record limit', () => {
  test('is exact, and the same for any number of splits', async () => {
    const path = file(`a\n${'x'.repeat(31)}\nb\n`);
    for (const partitions of [1, 2, 9, 36]) {
      expect((await read('textFile', path, { partitions, maxRecordBytes: 32 })).rows).toHaveLength(3);
      const tooSmall = read('textFile', path, { partitions, maxRecordBytes: 31, onError: 'skip' });
      await expect(tooSmall).rejects.toThrow('line 2: the record is longer than the limit of 31 B');
    }
  });

  test('stops the reading of an endless line', async () => {
    let given = 0;
    async function* endless() {
      for (; ; given += 1000) yield Buffer.alloc(1000, 'x');
    }
    const span = { from: 0, isMidRecord: false, end: Infinity, maxRecordBytes: 50_000 };
    await expect(blocks(endless(), lineCutter, span).next()).rejects.toBeInstanceOf(RecordTooLong);
    expect(given).toBe(50_000);
  });
});

describe('compression', () => {
  const lines = numbered(30_000);
  const gzipped = gzipSync(`${lines.join('\n')}\n`);
  // Two streams: `seq 30000 | bzip2 -1; echo 最后 | bzip2`.
  const bzipped = readFileSync(join(import.meta.dirname, 'fixtures/two-streams.bz2'));

  test('gzip is known by its content, may have several members, and is read once', async () => {
    expect(await parse('textFile', Buffer.concat([gzipped, gzipSync('last')]), 4)).toEqual([...lines, 'last']);
    expect(await parse('textFile', Buffer.concat([gzipSync('a'), Buffer.alloc(70_000)]))).toEqual(['a']);
  });

  test('bzip2 may have several blocks and streams', async () => {
    expect(await parse('textFile', bzipped, 3)).toEqual([...lines.keys()].map((i) => `${i + 1}`).concat('最后'));
  });

  test.each([
    ['gzip', gzipped],
    ['bzip2', bzipped],
  ])('damaged %s is an error, even when bad records are skipped', async (codec, bytes) => {
    for (const length of [12, bytes.length >> 1, bytes.length - 5, bytes.length - 1]) {
      const reading = parse('textFile', bytes.subarray(0, length), { onError: 'skip' });
      await expect(reading).rejects.toThrow(new RegExp(`, line \\d+: the ${codec} data ends too early`));
    }
    const flipped = Buffer.from(bytes);
    flipped[bytes.length - 6] ^= 0x10;
    await expect(parse('textFile', flipped)).rejects.toThrow(`the ${codec} data is corrupt`);
  });

  test('a gzip member behind padding is not lost in silence', async () => {
    const padded = Buffer.concat([gzipSync('a\n'), Buffer.alloc(8), gzipSync('b\n')]);
    await expect(parse('textFile', padded)).rejects.toThrow('other data follows its end');
  });

  test('an empty .gz is truncated, and other containers are named', async () => {
    await expect(read('textFile', file('', 'empty.gz'))).rejects.toThrow('truncated');
    await expect(parse('csv', 'PK\x03\x04…')).rejects.toThrow('Excel workbook');
    await expect(parse('textFile', Buffer.from('28b52ffd0000', 'hex'))).rejects.toThrow('compressed with zstd');
    await expect(parse('textFile', Buffer.from('89504e470d0a1a0a0000000dff', 'hex'))).rejects.toThrow('binary data');
  });
});

describe('encodings', () => {
  const text = 'naïve,中文\n😀,Привет 上\n';

  test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('%s with a mark', async (name) => {
    expect(await parse('textFile', iconv.encode(text, name, { addBOM: true }), 5)).toEqual(text.trim().split('\n'));
  });

  test.each(['utf-16le', 'utf-16be'])('%s without a mark', async (name) => {
    for (const sample of [text, '姓名\n上海一二三\n', 'Привет\nмир', 'plain', `${numbered(30_000).join('\n')}`]) {
      expect(await parse('textFile', iconv.encode(sample, name), 3)).toEqual(sample.trim().split('\n'));
    }
  });

  test('UTF-16 that is cut short is an error', async () => {
    const bytes = iconv.encode('one\ntwo😀', 'utf-16le', { addBOM: true });
    for (const end of [-1, -2])
      await expect(parse('textFile', bytes.subarray(0, end))).rejects.toThrow('line 2: its bytes');
  });

  test('UTF-8 with a NUL in it is not taken for UTF-16', async () => {
    expect(await parse('textFile', 'abc\0def\nghi\n')).toEqual(['abc\0def', 'ghi']);
  });

  test.each([
    ['windows-1252', 'name,price\ncafé,5 €\n'],
    ['windows-1252', 'Müller;Köln;Straße\nÄpfel;20°C'],
    ['windows-1252', 'José,São Paulo,“ação” – it’s'],
    ['windows-1250', 'Dvořák,Plzeň\nŁódź,Wałęsa'],
    ['windows-1251', 'имя,город\nИван,Москва'],
    ['koi8-r', 'имя,город\nИван,Москва\nМария,Казань'],
    ['windows-1254', 'Işık,Eskişehir,Çağrı,Diyarbakır'],
    ['gb18030', '姓名,城市\n张三,北京\n李四,上海'],
    ['gb18030', 'café 滴稽篙僚'],
    ['gb18030', 'id,city\n1,北京'],
    ['shift_jis', '名前,都市\nたなか,東京\nスズキ,大阪'],
    ['big5', '姓名,城市\n張三,台北\n李四,高雄'],
    ['euc-kr', '이름,도시\n김철수,서울특별시 강남구\n이영희,부산광역시 해운대구\n한국어로 된 자료입니다'],
    ['macintosh', 'Müller,café,Zürich,José'],
    ['cp850', 'Müller,Köln,Straße,café'],
  ])('guesses %s for %j', (name, sample) => {
    expect(guessCodePage(iconv.encode(sample, name))).toBe(name);
  });

  test('a guess is announced once, and can be overridden', async () => {
    const path = file(iconv.encode('café €5\n'.repeat(9), 'windows-1252'));
    const guessed = await read('textFile', path, 3);
    expect(guessed.rows[0]).toBe('café €5');
    expect(guessed.notices).toEqual([expect.stringContaining('windows-1252')]);
    expect(await read('textFile', path, { encoding: 'cp1251' })).toMatchObject({
      rows: Array(9).fill('cafй Ђ5'),
      notices: [],
    });
    await expect(read('textFile', path, { encoding: 'klingon' })).rejects.toThrow('no encoding "klingon"');
  });

  test('one broken byte does not turn UTF-8 into a code page', async () => {
    const bytes = Buffer.concat([Buffer.from('é\n中\n'), Buffer.from([0xff])]);
    await expect(parse('textFile', bytes)).rejects.toThrow('line 3: its bytes are not valid utf-8');
  });
});

test('whole files come as pairs of path and content', async () => {
  file('\ufeffa\r\nb', 'whole/1.txt');
  file(gzipSync('zipped'), 'whole/2.gz');
  file('', 'whole/3.txt');
  const name = (base) => `file://${dir}/whole/${base}`;
  expect((await read('wholeTextFiles', 'whole', 9)).rows).toEqual([
    [name('1.txt'), 'a\r\nb'],
    [name('2.gz'), 'zipped'],
    [name('3.txt'), ''],
  ]);
  expect((await read('binaryFiles', 'whole/2.gz')).rows).toEqual([[name('2.gz'), gzipSync('zipped')]]);
});
