import { widest, widthOf } from '../../display/width.ts';

/** Rows in aligned columns. Unlike a table it cuts nothing, for names and paths that the user will copy. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, i) => widest(rows.map((row) => row[i] ?? '')));
  return rows.map((row) =>
    row
      .map((cell, i) => cell + ' '.repeat(Math.max(0, widths[i] - widthOf(cell))))
      .join('  ')
      .trimEnd(),
  );
}
