import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { colorTheme, plainTheme } from '../../../src/display/theme.ts';
import { widthOf } from '../../../src/display/width.ts';
import { Conversation } from '../../../src/ui/conversation.ts';
import { drawFrame } from '../../../src/ui/view/frame.tsx';
import { editorWith } from '../editor/typing.ts';

const NOW = 100_000;
const status = {
  ...{ master: 'yarn', phase: 'running', detail: '', applicationId: 'application_1700000000000_0042' },
  ...{ queue: 'adhoc', executors: 2, wanted: 2, memoryMb: 2048 },
};
const stage = { jobId: 1, stageId: 3, name: 'reduceByKey', done: 30, running: 2, total: 120, startedAt: NOW - 10_000 };

function frameOf({ events = [], editor = editorWith('|'), ...rest }) {
  const conversation = new Conversation({ send() {} }, { theme: plainTheme, color: false, columns: () => 80 });
  for (const event of [{ type: 'status', status }, ...events]) conversation.receive(event);
  return drawFrame({ theme: plainTheme, columns: 80, rows: 24, now: NOW, editor, conversation, ...rest });
}

const stages = (count) => ({
  type: 'stages',
  stages: Array.from({ length: count }, (_, id) => ({ ...stage, stageId: id })),
});
const withMenu = (editor, texts, selected) => ({
  ...editor,
  streak: { type: 'menu', menu: { from: 0, selected, items: texts.map((text) => ({ text, kind: 'method' })) } },
});

test('a stage shows its tasks, rate and time left, and the footer where it runs', () => {
  expect(frameOf({ events: [stages(1)] }).rows).toEqual([
    '⠋ stage 0 reduceByKey ━━━━━───────────────  30/120 tasks · 3/s · 30s left',
    'tshell> ',
    '● application_1700000000000_0042 · queue adhoc · 2 executors × 2 GB',
  ]);
});

test('at 40 columns the wording is shorter', () => {
  expect(frameOf({ events: [stages(1)], columns: 40 }).rows).toEqual([
    '⠋ reduceByKey ━─────  30/120 30s left',
    'tshell> ',
    '● app…_0042 · adhoc · 2 × 2 GB',
  ]);
});

test('the footer follows the start, and an upload has a bar until it ends', () => {
  const activity = { id: 'a', label: 'lib.jar', unit: 'bytes', done: 2 ** 20, total: 2 ** 22, ended: false };
  const events = [
    { type: 'status', status: { ...status, phase: 'starting', detail: 'executors 1 of 2' } },
    { type: 'activity', activity },
  ];
  const { rows } = frameOf({ events });
  expect(rows[0]).toMatch(/lib\.jar ━{5}─{15} 1 MB of 4 MB$/);
  expect(rows[2]).toMatch(/_0042 · queue adhoc · executors 1 of 2$/);
  expect(
    frameOf({ events: [...events, { type: 'activity', activity: { ...activity, ended: true } }] }).rows,
  ).toHaveLength(2);
});

test('a cell taller than the terminal scrolls with the cursor', () => {
  const { rows, cursor } = frameOf({ editor: editorWith('a\nb\nc\nd\n中|e\nf\ng\nh'), rows: 5 });
  expect(rows.slice(0, 3)).toEqual(['↑  ...> d', '   ...> 中e', '↓  ...> f']);
  expect(cursor).toEqual({ row: 1, column: 10 });
});

test('the menu turns to the page of the selected item', () => {
  const texts = Array.from({ length: 300 }, (_, index) => `/data/file-${index}`);
  const text = frameOf({ editor: withMenu(editorWith('|'), texts, 299) }).rows.join('\n');
  expect(text).toMatch(/ file-299\n/);
  expect(text).toMatch(/\d+–300 of 300 · method/);
  expect(text).not.toContain('file-0');
});

test('whatever there is to show, the frame is lower and no wider than the terminal, and obeys no escape code', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab (\n\t中😀', '\x1b[2J', '\x07'), maxLength: 120, size: 'max' });
  const sizes = fc.record({ columns: fc.integer({ min: 16, max: 90 }), rows: fc.integer({ min: 2, max: 30 }) });
  fc.assert(
    fc.property(sizes, text, text, fc.array(text, { maxLength: 5 }), fc.nat(12), (size, code, help, items, count) => {
      const editor = editorWith(`${code}|${help}`, [`${code}${help}${code}`]);
      const events = [
        stages(count),
        { type: 'print', text: help.replaceAll('\n', '') },
        { type: 'status', status: { ...status, queue: help } },
        { type: 'activity', activity: { id: 'a', label: code, unit: 'items', done: 1 } },
      ];
      const shown = items.length > 0 ? withMenu(editor, items, 0) : editor;
      const { rows, cursor } = frameOf({ ...size, theme: colorTheme, editor: shown, events, help });
      expect(rows.length).toBeLessThan(size.rows);
      expect(cursor.row).toBeLessThan(rows.length);
      expect(cursor.column).toBeLessThan(size.columns);
      for (const row of rows) {
        expect(row.replace(/\x1b\[\d+m/g, '')).not.toMatch(/[\x00-\x1f]/);
        expect(widthOf(stripVTControlCharacters(row))).toBeLessThanOrEqual(size.columns);
      }
    }),
    { seed: 1, numRuns: 60, endOnFailure: true },
  );
});
