import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { highlight } from '../../src/display/highlight.ts';
import { cellText, displayOf } from '../../src/display/tabulate.ts';
import { plainTheme } from '../../src/display/theme.ts';
import { appendHistory, readHistory } from '../../src/shell/history-file.ts';
import { Feed } from '../../src/shell/remote/feed.ts';
import { completePath } from '../../src/storage/complete.ts';
import { Transcript } from '../../src/ui/transcript.ts';
import { folderWith, storageWith } from '../support/files.ts';
import { editorWith, typeInto } from '../ui/editor/typing.ts';
import { past, times } from './page.ts';

const line = `${'x'.repeat(9999)}\n`;

past('characters of output that wait for the terminal', (limit) => {
  const shown = (lines) => {
    const transcript = new Transcript(plainTheme);
    transcript.add('a result');
    times(lines, () => transcript.print(line));
    return transcript.take(Infinity).slice(0, 100);
  };
  expect(shown(limit / line.length)).toMatch(/^a result\nxxx/);
  expect(shown(limit / line.length + 2)).toMatch(/^a result\n… \d+ lines of output skipped/);
});

past('characters of a line that has not ended', (limit) => {
  const transcript = new Transcript(plainTheme);
  transcript.print('x'.repeat(limit));
  expect(transcript.take(Infinity)).toBe('');
  transcript.print('x');
  expect(transcript.take(Infinity)).toBe(`${'x'.repeat(limit + 1)}\n`);
});

past('characters that a session keeps for its next client', (limit) => {
  const firstReplayed = (lines) => {
    const feed = new Feed();
    times(lines, () => feed.push({ type: 'print', stream: 'stdout', text: line }));
    const events = [];
    feed.attach({ call: async (_service, _method, batch) => events.push(...batch) });
    return events[0];
  };
  expect(firstReplayed((0.99 * limit) / line.length).type).toBe('print');
  expect(firstReplayed(limit / line.length + 1)).toMatchObject({ type: 'notice', level: 'warning' });
});

past("characters in a table's cell", (limit) => {
  expect(cellText('x'.repeat(limit + 1))).toBe(`${'x'.repeat(limit)}…`);
});

past('characters of any other printed value', (limit) => {
  const { text } = displayOf(
    times(20, () => line),
    40,
  );
  expect(text.slice(limit)).toMatch(/^\n… [\d,]+ more characters$/);
});

past('characters of a cell that history saves', (limit) => {
  const file = join(folderWith(), 'history.jsonl');
  for (const length of [limit, limit + 1]) appendHistory('x'.repeat(length), file);
  expect(readHistory(file).map(({ length }) => length)).toEqual([limit]);
});

past('history that is read at start', (limit) => {
  const file = join(folderWith(), 'history.jsonl');
  const entries = times(limit / 1024 + 3, (n) => `${JSON.stringify({ v: 1, code: String(n) }).padEnd(1023)}\n`);
  writeFileSync(file, entries.join(''));
  expect(readHistory(file)).toEqual(times(limit / 1024, (n) => String(n + 3)));
});

past('characters of a cell that is coloured', (limit) => {
  const isColoured = (length) => highlight('const'.padEnd(length)).some(({ role }) => role !== 'plain');
  expect([isColoured(limit), isColoured(limit + 1)]).toEqual([true, false]);
});

past('steps of undo', (limit) => {
  const { shows } = typeInto(
    editorWith(`${'a '.repeat(limit + 1)}|`),
    '<ctrl-w>'.repeat(limit + 1) + '<ctrl-_>'.repeat(limit + 1),
  );
  expect(shows).toBe(`${'a '.repeat(limit)}|`);
});

past('kills that can be yanked', (limit) => {
  const { editor } = typeInto(editorWith('|'), times(limit + 1, (n) => `${n}<ctrl-u>`).join(''));
  expect(editor.ring).toEqual(times(limit, (n) => String(limit - n)));
});

past('paths that Tab offers', async (limit) => {
  const storage = storageWith({ cwd: folderWith(Object.fromEntries(times(limit + 1, (n) => [`file${n}`, '']))) });
  expect(await completePath(storage, 'file')).toHaveLength(limit);
  expect(await completePath(storage, `file${limit}`)).toHaveLength(1);
});
