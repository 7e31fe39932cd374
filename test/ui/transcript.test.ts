import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainTheme } from '../../src/display/theme.ts';
import { Transcript } from '../../src/ui/transcript.ts';

const fromTask = (...lines) => ({ executorId: '2', task: { stageId: 3, partition: 1 }, stream: 'stdout', lines });

test('task output is tagged on every line, and its escape codes are text', () => {
  const transcript = new Transcript(plainTheme);
  transcript.printFromTask(fromTask('a\x1b[2J', 'b\rc'));
  expect(transcript.take(Infinity)).toBe('[executor 2, task 3.1] a\\x1b[2J\n[executor 2, task 3.1] b\\rc\n');
});

test('half a line waits for its end, or for a result', () => {
  const transcript = new Transcript(plainTheme);
  for (const text of ['a', 'b\r', '\nc']) transcript.print(text);
  expect([transcript.take(Infinity), transcript.unfinished]).toEqual(['ab\n', 'c']);
  transcript.add('result');
  expect(transcript.take(Infinity)).toBe('c\nresult\n');
});

test('slices of any size add up to what was printed', () => {
  fc.assert(
    fc.property(
      fc.array(fc.string({ unit: fc.constantFrom(...'ab\n') })),
      fc.integer({ min: 1, max: 9 }),
      (texts, size) => {
        const transcript = new Transcript(plainTheme);
        let taken = '';
        for (const text of [...texts, '\n']) {
          transcript.print(text);
          taken += transcript.take(size);
        }
        while (!transcript.isEmpty) taken += transcript.take(size);
        expect(taken).toBe(`${texts.join('')}\n`);
      },
    ),
    { seed: 1 },
  );
});

test.each([
  ['a flood', () => {}, 10_000_000],
  ['Ctrl-C', (transcript) => transcript.hurry(), 10_000],
])('%s skips old output, counts it exactly, and keeps results and the newest lines', (_, act, mostLength) => {
  const transcript = new Transcript(plainTheme);
  for (let line = 0; line < 30_000; line++) {
    if (line === 5) transcript.add('a result');
    transcript.printFromTask(fromTask(String(line).padStart(1000)));
  }
  act(transcript);
  const text = transcript.take(Infinity);
  const skipped = [...text.matchAll(/… ([\d,]+) lines? of output skipped/g)].map(([, n]) => Number(n.replace(',', '')));
  expect(text.length).toBeLessThan(mostLength);
  expect(skipped.reduce((a, b) => a + b) + text.match(/^\[executor/gm).length).toBe(30_000);
  expect(text.startsWith('… 5 lines of output skipped\na result\n')).toBe(true);
  expect(text.endsWith(' 29999\n')).toBe(true);
});
