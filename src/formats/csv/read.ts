import { counted } from '../../display/numbers.ts';
import { Flaw, quoted } from '../source/problems.ts';
import type { InputFormat } from '../source/source.ts';
import { rowMaker } from '../table.ts';
import { type Parser, type Reject, readRecords, textCuts } from '../text/records.ts';
import { TextFile } from '../text/text-file.ts';
import { csvCutterAt } from './boundaries.ts';
import { type CellReader, cellReader, describeType } from './columns.ts';
import { detectCsv } from './detect.ts';
import { HEADER_RECORDS } from './header.ts';
import { type CsvDetails, type CsvOptions, findLayout } from './layout.ts';
import { Sample } from './sample.ts';
import { Scanner } from './scanner.ts';
import { Transcriber } from './transcript.ts';

function isEmptyRecord({ cells, isQuoted, count }: Scanner, quotesAll: boolean): boolean {
  for (let i = 0; i < count; i++) if (cells[i].trim() || (isQuoted[i] && !quotesAll)) return false;
  return true;
}

class RowParser implements Parser {
  /** For each field of a record: its reader, and its place among the row's values. */
  private readonly readers: CellReader[];
  private readonly slots: number[];
  private readonly values: unknown[];
  private readonly makeRow: (values: readonly unknown[]) => unknown;

  constructor(
    private readonly details: CsvDetails,
    private readonly order: readonly number[],
  ) {
    const { names, types, rules, form } = details;
    const used = [...names.keys()].filter((column) => types[column].type !== 'unused');
    const slots = new Map(used.map((column, slot) => [column, slot]));
    this.readers = order.map((column) => cellReader(types[column], rules));
    this.slots = order.map((column) => slots.get(column) ?? used.length);
    this.values = new Array(used.length + 1).fill(null);
    this.makeRow = rowMaker(
      form,
      used.map((column) => names[column]),
    );
  }

  parse(text: string, reject: Reject): unknown[] {
    const { readers, slots, values } = this;
    const { dialect, keepEmptyRows, rules } = this.details;
    const scanner = new Scanner(text, dialect);
    const { cells, isQuoted } = scanner;
    const rows: unknown[] = [];
    while (scanner.next()) {
      const isRegular = scanner.count === readers.length;
      if (!scanner.flaw && !(keepEmptyRows && isRegular) && isEmptyRecord(scanner, rules.quotesAll)) continue;
      if (scanner.flaw || !isRegular) {
        reject(scanner.start, scanner.flaw ?? this.ragged(scanner.count));
        continue;
      }
      let field = 0;
      for (; field < readers.length; field++) {
        const value = readers[field](cells[field], isQuoted[field]);
        if (value === undefined) break;
        values[slots[field]] = value;
      }
      if (field === readers.length) rows.push(this.makeRow(values));
      else reject(scanner.start, this.mistyped(this.order[field], cells[field]));
    }
    return rows;
  }

  private ragged(count: number): Flaw {
    const { header, dialect, names } = this.details;
    return new Flaw(
      `the row has ${counted(count, 'field')}, but ${header ? 'the header' : 'the first row'} has ${names.length}`,
      `The separator is taken to be ${quoted(dialect.separator)}. Mend the row, or see \`separator\` and \`skipLines\`.`,
    );
  }

  private mistyped(column: number, cell: string): Flaw {
    const { names, types } = this.details;
    const name = quoted(names[column]);
    if (types[column].type === 'unused') {
      return new Flaw(`${quoted(cell)} stands in a column that has no name`, 'Name the columns with `columns`.');
    }
    return new Flaw(
      `${quoted(cell)} in column ${name} is not ${describeType(types[column])}`,
      `Give { types: { ${name}: 'string' } } to keep the column as text, or see \`nulls\`, \`decimal\` and \`dateOrder\`.`,
    );
  }
}

/** Where this thread's last slice ended. If the next is a later one of that file, it need look back no further. */
let lastEnd = { source: '', file: '', offset: 0 };

export const csv: InputFormat<CsvOptions, CsvDetails> = {
  prepare: detectCsv,
  cuts: textCuts,
  folderColumns: (found) => found,
  async *read(input, range, details, context) {
    const file = await TextFile.open(input, range, details, context);
    try {
      if (range.start > 0 && !file.isCuttable) return;
      const { dataStart, order } = findLayout(await Sample.of(file, details), details, HEADER_RECORDS);
      const rows = new RowParser(details, order);
      const parser = details.isTranscribed ? new Transcriber(details, order, rows) : rows;
      const { dialect, maxRecordBytes } = details;
      const source = context.runId;
      const reader = {
        dataStart,
        isCuttable: true,
        whyTooLong: 'a quote may not be closed',
        parse: (text: string, reject: Reject) => parser.parse(text, reject),
        cutterAt(offset: number) {
          const isKnown = lastEnd.source === source && lastEnd.file === input.name && lastEnd.offset <= offset;
          return csvCutterAt(offset, { input, dialect, maxRecordBytes, anchor: isKnown ? lastEnd.offset : dataStart });
        },
        finish(offset: number) {
          lastEnd = { source, file: input.name, offset };
        },
      };
      yield* readRecords(file, range, reader, details, context);
    } finally {
      await file.close();
    }
  },
};
