import { PassThrough, Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { pipedCells } from '../../src/cli/piped-cells.ts';

test('the cells do not depend on how the bytes are cut', async () => {
  const cells = ['const é = [1]\n  .map(f)\n', ':jobs\n', '`a\n\nb`\n', 'last'];
  const bytes = Buffer.from(cells.join(''));
  for (let cut = 1; cut < bytes.length; cut++) {
    const found = [];
    for await (const cell of pipedCells(Readable.from([bytes.subarray(0, cut), bytes.subarray(cut)]))) found.push(cell);
    expect(found).toEqual(cells);
  }
});

test('a complete cell is given while the pipe stays open', async () => {
  const input = new PassThrough();
  const cells = pipedCells(input);
  input.write('1 + 1\n');
  expect((await cells.next()).value).toBe('1 + 1\n');
  input.end('f(\n');
  expect((await cells.next()).value).toBe('f(\n');
});
