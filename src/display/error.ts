/** Draws an error: the message, the user's line with a caret under the place, the trace, and what to do. */
import { toReport } from '../errors/report.ts';
import type { ErrorDisplay } from './display.ts';
import { escapeLine, escapeText } from './escape.ts';
import { paintCode, styleLines } from './highlight.ts';
import { wrapProse } from './prose.ts';
import type { Theme } from './theme.ts';
import { truncate, truncateStart, widthOf } from './width.ts';

/** For a failure that has no place in the user's code: its message and its remedy. */
export function errorDisplayOf(error: unknown): ErrorDisplay {
  const { message, remedy } = toReport(error);
  return { kind: 'error', message: `Error: ${message}`, trace: [], remedy };
}

/** A line too long for the terminal is cut around the caret. */
function excerpt(source: NonNullable<ErrorDisplay['source']>, width: number, theme: Theme): string[] {
  const clean = (text: string): string => escapeLine(text.replaceAll('\t', '  '));
  const gutter = ' '.repeat(String(source.line).length + 2);
  const room = Math.max(8, width - gutter.length - 3);
  const at = Math.max(0, source.column - 1);
  const rest = clean(source.text.slice(at));
  const before = truncateStart(
    clean(source.text.slice(0, at)),
    room - Math.max(1, Math.min(widthOf(rest), Math.floor(room / 3))),
  );
  const after = truncate(rest, room - widthOf(before));
  return [
    theme.dim(`${gutter} ┌ ${escapeLine(source.file)}:${source.line}:${source.column}`),
    `${theme.dim(`  ${source.line} │`)} ${paintCode(before + after, theme)}`,
    `${theme.dim(`${gutter} │`)} ${' '.repeat(widthOf(before))}${theme.error('^')}`,
  ];
}

export function renderError({ message, source, trace, remedy }: ErrorDisplay, width: number, theme: Theme): string {
  const [headline, ...more] = escapeText(message).split('\n');
  return [
    styleLines(wrapProse(headline, width), theme.error),
    ...more.map((line) => wrapProse(line, width)),
    ...(source ? excerpt(source, width, theme) : []),
    ...trace.map((line) => (/^\s+at /.test(line) ? styleLines(escapeText(line), theme.dim) : escapeText(line))),
    ...(remedy ? [styleLines(escapeText(remedy), theme.accent)] : []),
  ].join('\n');
}
