import { encodeLines } from '../sink/lines.ts';
import type { Encoder, Sink } from '../sink/sink.ts';
import { cellsOf, type Table } from '../table.ts';
import { type CellStyle, cellWriter } from './saved-cells.ts';

interface CsvStyle extends CellStyle {
  readonly header: boolean;
}

export function csvStyle({ method, options }: Pick<Sink, 'method' | 'options'>, table: Table): CsvStyle {
  const { separator = ',', header = table.form === 'object', escapeFormulas = method === 'exportCsv' } = options;
  return { separator, header, escapeFormulas };
}

/** `line` writes a row. `start` is the header, and for a spreadsheet the mark without which Excel does not see UTF-8. */
export function csvText(sink: Pick<Sink, 'method' | 'options'>, table: Table) {
  const style = csvStyle(sink, table);
  const isExport = sink.method === 'exportCsv';
  const names = table.columns.map(([name]) => name);
  const cell = cellWriter(style);
  const line = (row: unknown): string => {
    const cells = cellsOf(row, names);
    let text = cell(cells[0]);
    for (let i = 1; i < names.length; i++) text += style.separator + cell(cells[i]);
    return text + (isExport ? '\r\n' : '\n');
  };
  return { line, start: (isExport ? '\ufeff' : '') + (style.header && names.length ? line(names) : '') };
}

export const encodeCsv: Encoder = (batches, sink) => {
  const { line, start } = csvText(sink, sink.table as Table);
  // The driver joins an export's parts under one header.
  return encodeLines(batches, sink, line, sink.method === 'exportCsv' ? '' : start);
};
