import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { JarFile } from '../../src/deps/jar-file.ts';
import { folderWith } from '../support/files.ts';
import { zipOf } from '../support/zip.ts';

const folder = folderWith({}, afterAll);

async function read(bytes) {
  writeFileSync(join(folder, 'a.jar'), bytes);
  const jar = new JarFile(join(folder, 'a.jar'));
  try {
    const contents = await jar.readAll(jar.entries());
    expect(contents).toEqual(jar.entries().map((entry) => jar.read(entry)));
    return Object.fromEntries(jar.entries().map(({ name }, i) => [name, contents[i].toString()]));
  } finally {
    jar.close();
  }
}

const files = { 'a/É.class': 'first '.repeat(50), 'META-INF/': '', b: 'second' };
const whole = zipOf(files);

test('reads a jar, also after the script of an executable one', async () => {
  expect(await read(whole)).toEqual(files);
  expect(await read(Buffer.concat([Buffer.from('#!/bin/sh\nexec java -jar "$0"\n'), whole]))).toEqual(files);
});

test('reads the 64-bit directory of a jar with very many entries', async () => {
  const end = Buffer.from(whole.subarray(-22));
  const [end64, locator] = [Buffer.alloc(56), Buffer.alloc(20)];
  end64.write('PK\x06\x06');
  end64.writeBigUInt64LE(BigInt(end.readUInt32LE(12)), 40);
  end64.writeBigUInt64LE(BigInt(end.readUInt32LE(16)), 48);
  locator.write('PK\x06\x07');
  expect(await read(Buffer.concat([whole.subarray(0, -22), end64, locator, end.fill(0xff, 8, 20)]))).toEqual(files);
});

test.each([
  ['', 'it is empty'],
  ['<!DOCTYPE html><title>Sign in</title>', 'it is an HTML or XML page'],
  ['version https://git-lfs.github.com/spec/v1', 'it is a Git LFS pointer'],
  [whole.subarray(0, 80), 'it is cut short'],
  [zipOf({ 'A.class': { content: 'x', crc: 7 } }), 'A.class is corrupt'],
])('names what is wrong: %#', async (bytes, reason) => {
  await expect(read(bytes)).rejects.toThrow(reason);
});

test('a damaged byte never gives wrong content', async () => {
  const property = fc.asyncProperty(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
    const damaged = Buffer.from(whole);
    damaged[at] ^= flip;
    let contents;
    try {
      contents = Object.values(await read(damaged));
    } catch (error) {
      return error.constructor === Error;
    }
    return contents.every((content) => Object.values(files).includes(content));
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});
