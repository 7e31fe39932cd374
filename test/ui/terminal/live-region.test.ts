import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LiveRegion, reflowOf } from '../../../src/ui/terminal/live-region.ts';
import { newEmulator, textOf } from '../../support/terminal.ts';

const write = (emulator, codes) => new Promise((resolve) => emulator.write(codes.replace(/\r?\n/g, '\r\n'), resolve));

test('through any frames, output and resizes, the terminal holds all the output once and then the last frame', async () => {
  const step = fc.record({
    lengths: fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 4 }),
    cursorRow: fc.nat(3),
    printed: fc.nat(3),
    columns: fc.option(fc.integer({ min: 15, max: 40 }), { freq: 2 }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step), async (steps) => {
      const [emulator, region] = [newEmulator(40, 14), new LiveRegion()];
      let output = '';
      for (const [index, { lengths, cursorRow, printed, columns }] of steps.entries()) {
        if (columns) {
          emulator.resize(columns, 14);
          region.resized(columns, 'xterm.js');
        }
        const rows = lengths.map((length, row) => 'abcd'[row].repeat(Math.min(length, emulator.cols)));
        const cursor = { row: cursorRow % rows.length, column: 1 };
        const scrolled = `line ${index}\n`.repeat(printed);
        output += scrolled;
        await write(emulator, region.paint({ rows, cursor }, scrolled));
        expect(textOf(emulator)).toBe(output + rows.join('\n'));
        const { baseY, cursorY, cursorX } = emulator.buffer.active;
        expect([baseY + cursorY, cursorX]).toEqual([output.split('\n').length - 1 + cursor.row, 1]);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('only the rows that changed are written', () => {
  const region = new LiveRegion();
  const cursor = { row: 0, column: 0 };
  region.paint({ rows: ['one', 'footer'], cursor });
  expect(region.paint({ rows: ['one', 'footer'], cursor })).toBe('');
  expect(region.paint({ rows: ['two', 'footer'], cursor })).not.toContain('footer');
});

test.each([
  ['tmux', { model: 84, version: 0 }, 4],
  ['xterm', { model: 41, version: 379 }, 1],
])('after %s narrows, erasing starts at the top of the region', (_, identity, rowsUp) => {
  const region = new LiveRegion();
  region.paint({ rows: ['b'.repeat(50), 'e'.repeat(30), 'f'.repeat(50)], cursor: { row: 1, column: 25 } });
  region.resized(20, reflowOf(identity));
  expect(region.erase().startsWith(`\x1b[${rowsUp}A`)).toBe(true);
});
