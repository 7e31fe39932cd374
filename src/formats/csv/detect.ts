/** Works out, on the driver, how a set of CSV files is to be read. */
import { counted } from '../../display/numbers.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { type CsvManifest, findManifest } from '../manifest.ts';
import { badOption } from '../options.ts';
import { badInput, quoted, quotedList } from '../source/problems.ts';
import { type PlanContext, type SourceFile, spread, WHOLE } from '../source/source.ts';
import { recordSettings } from '../text/records.ts';
import { TextFile } from '../text/text-file.ts';
import type { ColumnType } from './columns.ts';
import { chooseHeader, HEADER_RECORDS, type HeaderChoice, headerCells, uniqueNames } from './header.ts';
import { inferTypes, type TypeName } from './infer.ts';
import { type CsvDetails, type CsvOptions, findLayout } from './layout.ts';
import { detectDialect, Sample, type SampleRecord, type SampleRules } from './sample.ts';
import { escapeFormula } from './saved-cells.ts';

const SAMPLED_FILES = 8;
/** Shared among the sampled files. */
const SAMPLED_RECORDS = 20_000;
const MAX_NOTES = 5;

/** Samples of a few files that are not empty, from all over the list. */
async function takeSamples(files: readonly SourceFile[], rules: SampleRules, context: PlanContext): Promise<Sample[]> {
  async function sampleOf(source: SourceFile): Promise<Sample> {
    const file = await TextFile.open(context.open(source), { ...WHOLE, end: 0 }, rules, context);
    return Sample.of(file, rules).finally(() => file.close());
  }
  for (let left = files.filter(({ size }) => size !== 0); left.length; ) {
    const chosen = spread(left, SAMPLED_FILES);
    const samples = (await mapConcurrently(chosen, sampleOf)).filter((sample) => !sample.isEmpty);
    if (samples.length) return samples;
    left = left.filter((file) => !chosen.includes(file));
  }
  return [];
}

function chooseNames(found: readonly string[], { columns }: CsvOptions, place: string): readonly string[] {
  if (!columns || columns.length === found.length) return columns ?? found;
  throw badOption(
    `The option \`columns\` has ${counted(columns.length, 'name')}, but ${place} has ${counted(found.length, 'field')}.`,
    'Name every column, in order. To keep only some, use map.',
  );
}

function statedTypes({ types = {} }: CsvOptions, names: readonly string[]): Map<string, TypeName> {
  const stated = new Map(types === 'string' ? names.map((name) => [name, types]) : Object.entries(types));
  const unknown = [...stated.keys()].find((name) => !names.includes(name));
  if (unknown === undefined) return stated;
  throw badOption(
    `The option \`types\` names ${quoted(unknown)}, which is not a column.`,
    `They are ${quotedList(names)}.`,
  );
}

/** Options that say nothing against what a save wrote. */
function agrees(options: CsvOptions, { separator, header }: CsvManifest): boolean {
  const { quote = '"', escape: backslash, skipLines, trim, decimal, dateOrder } = options;
  const isOtherwise = quote !== '"' || backslash || skipLines || trim || decimal || dateOrder;
  return !isOtherwise && (options.separator ?? separator) === separator && (options.header ?? header) === header;
}

function asSaved(saved: CsvManifest, options: CsvOptions, base: CsvDetails): CsvDetails {
  const { separator, escapeFormulas, table } = saved;
  const savedNames = table.columns.map(([name]) => name);
  const cells = escapeFormulas ? savedNames.map(escapeFormula) : savedNames;
  const names = chooseNames(savedNames, options, 'the saved table');
  const stated = statedTypes(options, names);
  const types = table.columns.map(([, shape], i): ColumnType => {
    const type = stated.get(names[i]);
    if (!type) return { type: 'saved', shape, escapeFormulas };
    return options.types === 'string'
      ? { type: 'verbatim' }
      : inferTypes([{ name: '', cells: [], stated: type }], saved)[0].type;
  });
  return {
    ...base,
    encoding: options.encoding ?? 'utf-8',
    isSaved: true,
    dialect: { separator, quote: '"', escape: '' },
    header: saved.header ? { cells, from: 'the saved table', allowsTitles: false } : undefined,
    keepEmptyRows: options.keepEmptyRows ?? true,
    form: options.columns ? 'object' : table.form,
    names,
    types,
  };
}

/** `a, b, c`: every separator is followed by a space. */
function isPadded(records: readonly SampleRecord[]): boolean {
  const later = records.flatMap(({ cells, isQuoted }) => cells.filter((cell, i) => i > 0 && !isQuoted[i] && cell));
  return later.length > 0 && later.every((cell) => cell.startsWith(' '));
}

function headerNotes({ titles, header, isDoubtful }: HeaderChoice, place: string, options: CsvOptions): string[] {
  if (titles.length)
    return [`Taking ${place} as the header, and what is above it as a title; \`skipLines\` overrides.`];
  if (isDoubtful) return [`Taking ${place} as the header; if it is a row, give { header: false }.`];
  if (header || options.header !== undefined || options.columns) return [];
  return [`Taking ${place} as a row, and naming the columns _c0, _c1 …; \`header\` and \`columns\` override.`];
}

/** Text that would be read as a table of nonsense, by its first line. A failed download is often a page. */
const OTHER_FORMATS: readonly [start: RegExp, what: string, remedy: string][] = [
  [/^\s*<(!doctype|html|\?xml)\b/i, 'an HTML or XML page', 'If it was downloaded, the server may have wanted a login.'],
  [/^\s*(\[\s*)?\{\s*("[^"]*"\s*:|$)|^\s*\[\s*$/, 'JSON', 'Read it with sc.json.'],
];

function refuseOtherFormats(sample: Sample): void {
  const [, what, remedy] = OTHER_FORMATS.find(([start]) => start.test(sample.firstLine)) ?? [];
  if (what) throw badInput(sample.name, `it looks like ${what}`, `${remedy} If it is CSV, state its \`separator\`.`);
}

/** A spreadsheet's last row, which would double every sum. */
const TOTAL = /^\s*((grand )?totals?|sum|summe|gesamt|合计|总计|合計|итого):?\s*$/i;

export async function detectCsv(
  files: readonly SourceFile[],
  options: CsvOptions,
  context: PlanContext,
): Promise<CsvDetails> {
  const { skipLines, nulls = [], keepEmptyRows = false } = options;
  const base: CsvDetails = {
    ...recordSettings(options, context.settings),
    skipLines,
    keepEmptyRows,
    dialect: { separator: ',', quote: '"', escape: '' },
    rules: { trim: false, nulls, quotesAll: false },
    form: 'object',
    names: [],
    types: [],
  };
  const saved = await findManifest('csv', files, context);
  if (saved?.table.columns.length && agrees(options, saved)) return asSaved(saved, options, base);

  const samples = await takeSamples(files, base, context);
  if (!samples.length) return base;
  const main = samples.find((sample) => sample.hasSeveralLines) ?? samples[0];
  if (!options.separator && !saved) refuseOtherFormats(main);
  const dialect = detectDialect(main, { ...options, separator: options.separator ?? saved?.separator });
  const records = main.records(dialect, HEADER_RECORDS);
  if (!records.length) throw badInput(main.place(0), 'its first record never ends; a quote may not be closed');
  const choice = chooseHeader(records, options);
  const { titles, header } = choice;
  const first = header ?? records[0];
  const place = main.place(first.start);
  const cells = header ? headerCells(header) : first.cells.map(() => '');
  const names = chooseNames(uniqueNames(cells), options, place);
  const shape = {
    ...base,
    dialect,
    names,
    header: header && { cells, from: main.name, allowsTitles: skipLines === undefined },
  };

  const notes = headerNotes(choice, place, options);
  const columns = names.map((): string[] => []);
  for (const sample of samples) {
    const { order, body } = findLayout(sample, shape, SAMPLED_RECORDS / samples.length);
    const last = body.at(-1);
    if (last && TOTAL.test(last.cells.find(Boolean) ?? '')) {
      notes.push(`${sample.place(last.start)} looks like a total, and is read as a row like any other.`);
    }
    for (const record of body.filter((one) => one.cells.length === names.length && !one.isFlawed)) {
      record.cells.forEach((cell, i) => {
        if (cell.trim() && !nulls.includes(cell.trim())) columns[order[i]].push(cell.trim());
      });
    }
  }
  const stated = statedTypes(options, names);
  const inferred = inferTypes(
    names.map((name, i) => ({ name, cells: columns[i], stated: stated.get(name) })),
    { ...options, separator: dialect.separator },
  );
  const types = inferred.map(({ type }, i): ColumnType => {
    if (options.types === 'string') return { type: 'verbatim' };
    return header && !options.columns && !cells[i] && !columns[i].length ? { type: 'unused' } : type;
  });
  notes.push(...inferred.flatMap(({ note }) => note ?? []));
  for (const note of notes.slice(0, MAX_NOTES)) context.notice(note, note);
  const others = names.filter((_, i) => notes.indexOf(inferred[i].note ?? '') >= MAX_NOTES);
  if (others.length) context.notice('others', `Check the types of these columns too: ${quotedList(others)}.`);

  const table = records.slice(titles.length).filter((record) => record.cells.length === names.length);
  const quotesAll = table.every(({ isQuoted }) => !isQuoted.includes(false));
  const trim = options.trim ?? (options.types !== 'string' && isPadded(table));
  return { ...shape, types, rules: { nulls, quotesAll, trim } };
}
