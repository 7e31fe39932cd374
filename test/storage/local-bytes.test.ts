import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readInto, readTail } from '../../src/storage/local-bytes.ts';
import { folderWith } from '../support/files.ts';

const folder = folderWith({ digits: '0123456789' }, afterAll);
const file = join(folder, 'digits');

test('a range is read whole or not at all', () => {
  const target = Buffer.alloc(3);
  readInto(target, file, 7);
  expect(target.toString()).toBe('789');
  expect(() => readInto(target, file, 8)).toThrow('shorter than it was written');
});

test('a tail is at most the file, and empty for what cannot be read', () => {
  const tails = [readTail(file, 4), readTail(file, 40), readTail(`${file}.none`, 4), readTail(folder, 4)];
  expect(tails.map(String)).toEqual(['6789', '0123456789', '', '']);
});
