/** Draws a cell behind its prompt: in the editor, where it may have to scroll, and afterwards in the scrollback. */
import { highlight, paintCode } from '../../display/highlight.ts';
import type { Role, Theme } from '../../display/theme.ts';
import { truncate, widthOf } from '../../display/width.ts';
import { matchingBrackets } from '../editor/brackets.ts';
import { suggestion } from '../editor/recall.ts';
import { type Row, rowsAround, shown } from '../editor/rows.ts';
import type { Editor } from '../editor/state.ts';
import type { Frame } from '../terminal/live-region.ts';

export const PROMPT = 'tshell> ';
export const CONTINUATION = '   ...> ';

/** The last column is kept for the cursor. */
export function textWidth(columns: number): number {
  return Math.max(2, columns - PROMPT.length - 1);
}

/** Long lines are left for the terminal to wrap, so that they can be copied whole. */
export function echoCell(code: string, theme: Theme): string {
  const lines = paintCode(code, theme).split('\n');
  return lines.map((line, index) => (index ? theme.dim(CONTINUATION) : theme.prompt(PROMPT)) + line).join('\n');
}

/** The ranges that stand out: what a search has found, or else a pair of brackets. */
function marksOf(editor: Editor): Row[] {
  const { streak, cursor } = editor;
  if (streak?.type !== 'search') return matchingBrackets(editor).map((start) => ({ start, end: start + 1 }));
  return streak.search.failed ? [] : [{ start: cursor, end: cursor + streak.search.query.length }];
}

function painterOf(editor: Editor, rows: readonly Row[], theme: Theme): (row: Row) => string {
  const [from, to] = [rows[0].start, rows[rows.length - 1].end];
  const spans = highlight(editor.text).filter(({ start, text }) => start < to && start + text.length > from);
  const marks = marksOf(editor);
  const roleAt = (at: number): Role =>
    marks.some(({ start, end }) => start <= at && at < end)
      ? 'match'
      : (spans.findLast(({ start }) => start <= at)?.role ?? 'plain');
  const edges = [...spans.map(({ start }) => start), ...marks.flatMap(({ start, end }) => [start, end])];
  return ({ start, end }) => {
    const starts = [start, ...edges.filter((edge) => start < edge && edge < end).sort((a, b) => a - b)];
    return starts
      .map((at, index) => theme[roleAt(at)](shown(editor.text.slice(at, starts[index + 1] ?? end))))
      .join('');
  };
}

export interface EditorOptions {
  readonly columns: number;
  readonly height: number;
  /** The prompt is dim while a cell runs. */
  readonly isBusy: boolean;
  readonly theme: Theme;
}

/** At most `height` rows around the cursor. An arrow in the margin says that there is more above or below. */
export function drawEditor(editor: Editor, { columns, height, isBusy, theme }: EditorOptions): Frame {
  const { text } = editor;
  const width = textWidth(columns);
  const around = rowsAround(editor, width, height);
  const first = Math.max(0, Math.min(around.row - (height >> 1), around.rows.length - height));
  const visible = around.rows.slice(first, first + height);
  const paint = painterOf(editor, visible, theme);

  const margin = ({ start, end }: Row, index: number): string => {
    if (start === 0) return (isBusy ? theme.dim : theme.prompt)(PROMPT);
    const arrow = index === 0 ? '↑' : index === visible.length - 1 && end < text.length ? '↓' : ' ';
    return theme.dim(arrow + (text[start - 1] === '\n' ? CONTINUATION.slice(1) : ' '.repeat(PROMPT.length - 1)));
  };
  const rows = visible.map((row, index) => margin(row, index) + paint(row));

  const suggested = shown(suggestion(editor).replace(/\n[\s\S]*/, ' …'));
  const room = width + 1 - widthOf(shown(text.slice(visible[visible.length - 1].start, editor.cursor)));
  rows[rows.length - 1] += theme.dim(truncate(suggested, room));
  return { rows, cursor: { row: around.row - first, column: PROMPT.length + around.column } };
}
