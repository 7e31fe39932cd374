import { existsSync, lstatSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Files } from 'tshell';
import { describe, expect, test } from 'vitest';
import { Parcel } from '../../src/shell/remote/parcel.ts';
import { sharedContext } from '../support/context.ts';
import { folderWith, storageWith } from '../support/files.ts';
import { serveHttp } from '../support/http.ts';
import { zipOf } from '../support/zip.ts';
import { nested, past, refused, times } from './page.ts';

const context = sharedContext('local', { 'archives.maxSize': '10k', 'archives.maxEntries': 3 });
const fileWith = (content, name = 'input') => join(folderWith({ [name]: content }), name);
const output = () => join(folderWith(), 'out');

/** Text at its start, and then a hole that takes no room on the disk. */
function sparse(size) {
  const file = fileWith('line\n'.repeat(60_000));
  truncateSync(file, size);
  return file;
}

describe('reading', () => {
  past('a line, CSV record or JSON value', (limit) => {
    const lines = (length) => context.sc.textFile(fileWith(`a\n${'x'.repeat(length)}\n`), { onError: 'skip' }).count();
    expect(lines(limit - 1)).toBe(2);
    refused(() => lines(limit + 1), 'BAD_INPUT', 'line 2: the record is longer');
  });

  past('the option `maxRecordBytes`', (limit) => {
    refused(() => context.sc.json(fileWith('1'), { maxRecordBytes: limit + 1 }), 'BAD_OPTION', `to ${limit}`);
  });

  past('input in one partition', (limit) => {
    expect(context.sc.textFile(sparse(limit * 3), 1).getNumPartitions()).toBe(3);
  });

  past('a file of `wholeTextFiles`', (limit) => {
    refused(() => context.sc.wholeTextFiles(sparse(limit)).count(), 'BAD_INPUT', `the ${limit / 2 ** 20} MB that`);
  });

  past('a file of `binaryFiles`', (limit) => {
    refused(() => context.sc.binaryFiles(sparse(limit)).count(), 'BAD_INPUT', `the ${limit / 2 ** 30} GB that`);
  });

  past('text from `sc.fs.cat`', (limit) => {
    refused(() => context.sc.fs.cat(sparse(limit + 1)), 'RESULT_TOO_LARGE', `the ${limit / 2 ** 20} MB that`);
  });

  past('title lines that are found above a CSV header', (limit) => {
    const table = (titles) => fileWith(`${'A title,,\n'.repeat(titles)}a,b,c\n${'1,2,3\n'.repeat(100)}`);
    expect(context.sc.csv(table(limit)).count()).toBe(100);
    expect(context.sc.csv(table(limit + 1)).count()).toBeGreaterThan(100);
    expect(context.sc.csv(table(limit + 1), { skipLines: limit + 1 }).first()).toEqual({ a: 1, b: 2, c: 3 });
  });

  past('the option `skipLines`', (limit) => {
    refused(() => context.sc.csv(fileWith('a'), { skipLines: limit + 1 }), 'BAD_OPTION', `to ${limit}`);
  });

  test('JSON may be nested to any depth, also beside an integer that is read exactly', () => {
    const file = fileWith(`{"id":12345678901234567890,"deep":${'['.repeat(50_000)}${']'.repeat(50_000)}}\n`);
    expect(
      context.sc
        .json(file)
        .map(({ id }) => id)
        .collect(),
    ).toEqual([12345678901234567890n]);
  });

  past('alternatives that the braces of a pattern make', (limit) => {
    const folder = folderWith({ '7-1': 'found' });
    const pattern = (count) => join(folder, `{${times(count / 100)}}-{${times(100)}}`);
    expect(context.sc.textFile(pattern(limit)).collect()).toEqual(['found']);
    for (const tooMany of [pattern(limit + 100), join(folder, '{a,b}'.repeat(40)), join(folder, '{a/,b/}'.repeat(30))])
      refused(() => context.sc.textFile(tooMany), 'BAD_PATH', `more than ${limit} alternatives`);
  });

  past('redirects of an `http:` address', async (limit) => {
    const host = await serveHttp(({ url }, response) => {
      const left = Number(url.slice(1));
      response.writeHead(left ? 302 : 200, { location: `/${left - 1}` }).end();
    });
    const storage = storageWith();
    const follow = (count) => storage.stat(storage.locate(`http://${host}/${count}`));
    expect(await follow(limit)).toMatchObject({ isDirectory: false });
    await expect(follow(limit + 1)).rejects.toMatchObject({
      code: 'IO_FAILED',
      message: expect.stringContaining('redirects'),
    });
  });
});

describe('saving', () => {
  const rows = (...all) => context.sc.parallelize(all, 1);

  past('levels of a row that is saved, or given to SQL', (limit) => {
    rows(nested(limit)).saveAsJson(output());
    for (const save of ['saveAsJson', 'saveAsTextFile', 'saveAsCsv', 'saveAsParquet'])
      refused(() => rows({ a: nested(limit + 1) })[save](output()), 'BAD_ROW', `over ${limit} levels`);
    rows(nested(limit * 2)).saveAsObjectFile(output());
  });

  past('different fields in the rows of one save', (limit) => {
    const wide = context.sc.range(0, limit + 1, 1, 1).map((n) => ({ [`f${n}`]: n }));
    for (const save of ['saveAsCsv', 'saveAsParquet'])
      refused(() => wide[save](output()), 'BAD_ROW', `more than ${limit.toLocaleString('en')} different`);
    const folder = output();
    wide.saveAsJson(folder);
    expect(context.sc.json(folder).count()).toBe(limit + 1);
  });

  past('digits of an integer in Parquet', (limit) => {
    rows({ n: 10n ** BigInt(limit) - 1n }).saveAsParquet(output());
    refused(() => rows({ n: 10n ** BigInt(limit) }).saveAsParquet(output()), 'BAD_ROW', `${limit} digits`);
  });

  past('the description of the rows in `_SUCCESS`', (limit) => {
    const folder = output();
    rows({ code: '12' }).saveAsCsv(folder);
    const description = readFileSync(join(folder, '_SUCCESS'), 'utf8');
    const codeWith = (size) => {
      writeFileSync(join(folder, '_SUCCESS'), description.padEnd(size));
      return context.sc.csv(folder).first().code;
    };
    expect([codeWith(limit), codeWith(limit + 1)]).toEqual(['12', 12]);
  });
});

describe('adding', () => {
  const add = (entries, name = 'refused') => context.sc.addArchive(`${fileWith(zipOf(entries), 'a.zip')}#${name}`);

  past('an archive, unpacked', () => {
    refused(() => add({ a: 'x'.repeat(10_241) }), 'ARCHIVE_TOO_LARGE', '10 KB');
    refused(() => Files.get('refused'), 'NOT_ADDED');
  });

  past('entries of an archive', () =>
    refused(() => add({ a: '', b: '', c: '', d: '' }), 'ARCHIVE_TOO_LARGE', '3 entries'),
  );

  past('the target of a link in a zip', (limit) => {
    const link = (content) => ({ content, mode: 0o120777 });
    add({ a: 'text', short: link('a'), long: link('a'.repeat(limit + 1)) }, 'links');
    expect(['short', 'long'].map((name) => lstatSync(Files.get(`links/${name}`)).isSymbolicLink())).toEqual([
      true,
      false,
    ]);
  });

  past("a jar's entry that is checked against its CRC", (limit) => {
    const addJar = (size) =>
      context.sc.addJar(fileWith(zipOf({ 'data.bin': { content: 'x', size, crc: 1 } }), 'a.jar'));
    expect(() => addJar(limit)).toThrow('data.bin');
    addJar(limit + 1);
    expect(existsSync(Files.get('a.jar'))).toBe(true);
  });

  past('one upload to a session or to cluster mode', (limit) => {
    const parcel = new Parcel(storageWith().environment);
    const file = sparse(limit + 1);
    refused(() => parcel.addFile(file, file), 'UPLOAD_TOO_LARGE', `more than ${limit / 2 ** 20} MB`);
  });
});
