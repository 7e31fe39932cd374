import { execFileSync } from 'node:child_process';
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar';
import { beforeEach, describe, expect, test } from 'vitest';
import { packFolder } from '../../src/deps/pack.ts';
import { unpack } from '../../src/deps/unpack.ts';
import { folderWith } from '../support/files.ts';
import { zipOf } from '../support/zip.ts';

let folder;
beforeEach(() => {
  folder = folderWith();
});

async function unpacked(bytes, limits = {}) {
  writeFileSync(join(folder, 'archive'), bytes);
  await unpack(join(folder, 'archive'), join(folder, 'out'), {
    label: 'it.bin',
    limits: { bytes: 2 ** 20, entries: 100, ...limits },
  });
  return join(folder, 'out');
}

/** Entries are `[path, content]` or `[path, { to }]`. */
function tarOf(entries) {
  const blocks = entries.flatMap(([path, value]) => {
    const content = Buffer.from(value.to ? '' : value);
    const header = Buffer.alloc(512);
    const type = value.to ? (value.type ?? 'SymbolicLink') : 'File';
    new Header({ path, type, linkpath: value.to, size: content.length, mode: 0o644 }).encode(header);
    return [header, content, Buffer.alloc(-content.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

const formats = {
  zip: (entries) =>
    zipOf(entries.map(([path, value]) => [path, value.to ? { content: value.to, mode: 0o120777 } : value])),
  tar: tarOf,
  tgz: (entries) => gzipSync(tarOf(entries)),
};

describe.each(Object.entries(formats))('%s', (_, pack) => {
  test('gives its files, folders and inner links', async () => {
    const out = await unpacked(
      pack([
        ['a/b/é ü.txt', 'deep'],
        ['empty', ''],
        ['a/link', { to: 'b/é ü.txt' }],
      ]),
    );
    expect(readFileSync(join(out, 'a/link'), 'utf8')).toBe('deep');
    expect(readlinkSync(join(out, 'a/link'))).toBe('b/é ü.txt');
    expect(statSync(join(out, 'empty')).size).toBe(0);
  });

  test.each([
    ['a parent folder', () => [['a/../../escaped', 'x']]],
    ['an absolute path', () => [[join(folder, 'escaped'), 'x']]],
    [
      'a link out and a file through it',
      () => [
        ['up', { to: '..' }],
        ['up/escaped', 'x'],
      ],
    ],
    [
      'an absolute link',
      () => [
        ['up', { to: folder }],
        ['up/escaped', 'x'],
      ],
    ],
    [
      'links that lead out only together',
      () => [
        ['here', { to: '.' }],
        ['up', { to: 'here/..' }],
      ],
    ],
    [
      'a file through such links',
      () => [
        ['here', { to: '.' }],
        ['up', { to: 'here/..' }],
        ['up/escaped', 'x'],
      ],
    ],
  ])('refuses %s', async (_, entries) => {
    await expect(unpacked(pack(entries()))).rejects.toThrow(/outside its folder|both a link and/);
    expect(readdirSync(folder).sort()).toEqual(['archive', 'out']);
  });

  test('stops at the size limit, and names the setting', async () => {
    const bomb = pack([
      ['a', 'x'.repeat(600_000)],
      ['b', 'x'.repeat(600_000)],
    ]);
    await expect(unpacked(bomb)).rejects.toMatchObject({
      message: 'it.bin unpacks to more than 1 MB, which is the limit.',
      remedy: expect.stringContaining('archives.maxSize'),
    });
  });

  test('stops at the limit on entries', async () => {
    await expect(
      unpacked(
        pack([
          ['a', ''],
          ['b', ''],
          ['c', ''],
        ]),
        { entries: 2 },
      ),
    ).rejects.toThrow('more than 2 entries');
  });

  test('says so when it is cut short', async () => {
    const whole = pack([['a', Buffer.from(Array.from({ length: 9000 }, (_, i) => (i * i) % 251))]]);
    await expect(unpacked(whole.subarray(0, whole.length >> 1))).rejects.toThrow('Cannot unpack it.bin');
  });
});

test('a hard link cannot reach outside', async () => {
  await expect(unpacked(tarOf([['copy', { to: '../archive', type: 'Link' }]]))).rejects.toThrow('outside its folder');
});

test('a zip entry must match its checksum and its declared size', async () => {
  await expect(unpacked(zipOf({ a: { content: 'text', crc: 1 } }))).rejects.toThrow('a does not match its checksum');
  rmSync(join(folder, 'out'), { recursive: true });
  await expect(unpacked(zipOf({ a: { content: 'x'.repeat(10_000), size: 5 } }))).rejects.toThrow('too many bytes');
});

test('a zip from Windows has backslashes and its own code page', async () => {
  const out = await unpacked(
    zipOf({ 'dir\\a.txt': 'a', legacy: { content: 'b', nameBytes: Buffer.from([0x82, 0x74, 0x82]) } }),
  );
  expect(readdirSync(out, { recursive: true }).sort()).toEqual(['dir', 'dir/a.txt', 'été']);
});

test('what is no archive is refused', async () => {
  await expect(unpacked('id,name\n')).rejects.toThrow('it.bin is not a zip, tar or tgz archive.');
  await expect(unpacked(gzipSync('id,name\n'))).rejects.toThrow('Cannot unpack it.bin');
});

describe('a folder', () => {
  const long = `${'long-'.repeat(40)}é.txt`;
  function sample() {
    const source = join(folder, 'source');
    mkdirSync(join(source, 'bin/empty'), { recursive: true });
    writeFileSync(join(source, 'bin/run'), '#!/bin/sh', { mode: 0o755 });
    writeFileSync(join(source, long), 'text');
    linkSync(join(source, long), join(source, 'twin'));
    symlinkSync('..', join(source, 'bin/loop'));
    return source;
  }

  test("packed by the system's tar keeps long names, hard links and modes", async () => {
    const out = await unpacked(execFileSync('tar', ['czf', '-', '-C', sample(), '.']));
    expect([long, 'twin'].map((name) => readFileSync(join(out, name), 'utf8'))).toEqual(['text', 'text']);
    expect(statSync(join(out, 'bin/run')).mode & 0o100).toBe(0o100);
  });

  test('packed by tshell is the same bytes whenever it was written', async () => {
    const source = sample();
    const first = await buffer(packFolder(source));
    utimesSync(join(source, 'twin'), 1, 1);
    expect((await buffer(packFolder(source))).equals(first)).toBe(true);
    const out = await unpacked(first);
    expect(readFileSync(join(out, long), 'utf8')).toBe('text');
    expect(statSync(join(out, 'bin/run')).mode & 0o100).toBe(0o100);
    expect(['bin/empty', 'bin/loop'].map((name) => existsSync(join(out, name)))).toEqual([true, false]);
  });
});
