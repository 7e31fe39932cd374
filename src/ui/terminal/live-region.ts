/**
 * Keeps a few redrawn rows at the bottom of text that scrolls by for good. It returns what to write and does no I/O.
 *
 * ink lays the rows out, but its own painter is not used: that clears the scrollback when the terminal shrinks below
 * the frame, erases by a row count that a resize has made wrong, and draws nothing when the variable CI is set.
 */
import { stripVTControlCharacters } from 'node:util';
import { widthOf } from '../../display/width.ts';
import type { Identity } from './keys.ts';

export interface Frame {
  /** Each fits the terminal's width, and together they fit its height. */
  readonly rows: readonly string[];
  readonly cursor: { readonly row: number; readonly column: number };
}

/**
 * What a terminal does with rows that no longer fit when it narrows. Most `rewrap` them, and the cursor stays on its
 * character. xterm.js works upwards, moves the cursor down for every row that it adds, even below it, and leaves
 * alone the row that the cursor is on by then. xterm `cut`s them, which is also the safe guess for a terminal that does
 * not say what it is: it never erases too much.
 */
export type Reflow = 'rewrap' | 'xterm.js' | 'cut';

export function reflowOf({ model, version }: Identity): Reflow {
  if (model === 41) return 'cut';
  return model === 0 && version === 276 ? 'xterm.js' : 'rewrap';
}

const NOTHING: Frame = { rows: [], cursor: { row: 0, column: 0 } };
const ERASE_ROW = '\r\x1b[2K';
/** From the second column: told to erase down from the screen's very corner, tmux first copies it all to scrollback. */
const ERASE_DOWN = `${ERASE_ROW}\x1b[C\x1b[J\r`;

const up = (rows: number): string => (rows > 0 ? `\x1b[${rows}A` : '');
/** The terminal shows the result at once, if it knows how, and never the cursor on its way. */
const atomically = (codes: string): string => `\x1b[?2026h\x1b[?25l${codes}\x1b[?25h\x1b[?2026l`;
/** A row that the terminal thinks wider than we do, as it may with emoji, is then cut short and stays one row. */
const unwrapped = (codes: string): string => `\x1b[?7l${codes}\x1b[?7h`;

export class LiveRegion {
  private frame = NOTHING;
  /** Whether the screen still shows `frame` row for row, so that only the changes need writing. */
  private isIntact = false;

  /** Adds `scrolled`, which is whole lines, above the region, and redraws the region as `frame`. */
  paint(frame: Frame, scrolled = ''): string {
    const { rows, cursor } = frame;
    const old = this.isIntact && !scrolled && this.frame.rows.length === rows.length ? this.frame : undefined;
    const changes = rows.map((row, index) => (row === old?.rows[index] ? '' : ERASE_ROW + row));
    if (old?.cursor.row === cursor.row && old.cursor.column === cursor.column && !changes.some(Boolean)) return '';
    const start = up(this.frame.cursor.row) + (old ? '' : ERASE_DOWN + scrolled);
    this.frame = frame;
    this.isIntact = true;
    const park = `${up(rows.length - 1 - cursor.row)}\x1b[${cursor.column + 1}G`;
    return atomically(start + unwrapped(changes.join('\r\n')) + park);
  }

  /** Takes the region off the screen, and leaves the cursor where it began. */
  erase(): string {
    const codes = up(this.frame.cursor.row) + ERASE_DOWN;
    this.forget();
    return codes;
  }

  /** For when something else has written to the screen: the next frame starts on the cursor's row. */
  forget(): void {
    this.frame = NOTHING;
    this.isIntact = false;
  }

  /** Works out how far below the region's top the terminal has left the cursor, now that it has `columns`. */
  resized(columns: number, reflow: Reflow): void {
    const { rows, cursor } = this.frame;
    const added = rows.map((row) => Math.max(0, Math.ceil(widthOf(stripVTControlCharacters(row)) / columns) - 1));
    const own = Math.min(added[cursor.row] ?? 0, Math.floor(cursor.column / columns));
    const shift = {
      rewrap: added.slice(0, cursor.row).reduce((sum, count) => sum + count, own),
      'xterm.js': added.reduceRight((sum, count, row) => (row === cursor.row + sum ? sum : sum + count), 0),
      cut: 0,
    }[reflow];
    this.frame = { rows: [], cursor: { row: cursor.row + shift, column: 0 } };
    this.isIntact = false;
  }
}
