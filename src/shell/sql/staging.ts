/**
 * Rows on their way into SQL are first written as JSON lines, by executors for an RDD. Their shape is known only after
 * the last row, and by then none is in memory. Rows that come straight from CSV files take a much shorter way, as a
 * transcript.
 */
import { appendFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { TshellError } from '../../errors/error.ts';
import { transcriptionOf } from '../../formats/csv/transcript.ts';
import { joinFacts, NO_FACTS } from '../../formats/csv/transcript-facts.ts';
import { stringify } from '../../formats/json/stringify.ts';
import { SUCCESS } from '../../formats/manifest.ts';
import { Kind, MAX_FIELDS, type Shape, ShapeObserver } from '../../formats/shape.ts';
import type { Source } from '../../formats/source/source.ts';
import { lineageOf } from '../../rdd/action-base.ts';
import type { RDD } from '../../rdd/rdd.ts';
import { runSave } from '../../rdd/saves.ts';
import { typeOf } from './columns.ts';

const BATCH_CHARS = 2 ** 20;

/**
 * An object's fields are its columns, an array's items are numbered, and anything else is one column, `value`.
 * It travels to the executors, so it refers to nothing outside itself.
 */
function toRecord(row: unknown): object {
  if (row === null || row === undefined) return {};
  if (!Array.isArray(row)) return Object.prototype.toString.call(row) === '[object Object]' ? row : { value: row };
  const record: Record<string, unknown> = {};
  for (let index = 0; index < row.length; index++) record[`item #${index + 1}`] = row[index];
  return record;
}

const countFields = ({ fields = [], items, keys }: Shape): number =>
  [...fields.map(([, field]) => field), items, keys].reduce(
    (sum, part) => sum + (part ? countFields(part) : 0),
    fields.length,
  );

/** A shape at the limit has left fields out. */
function checkWhole(shape: Shape): Shape {
  if (countFields(shape) < MAX_FIELDS) return shape;
  throw new TshellError('BAD_ROW', `SQL cannot take rows with over ${MAX_FIELDS} different field names between them.`, {
    remedy: 'Where an object serves as a dictionary, make it a list with Object.entries.',
  });
}

export function stageRdd(rdd: RDD<unknown>, folder: string): Shape {
  rdd.map(toRecord).saveAsJson(`file://${folder}`);
  return checkWhole(JSON.parse(readFileSync(join(folder, SUCCESS), 'utf8')).shape);
}

export function stageRows(rows: Iterable<unknown>, folder: string): Shape {
  const observer = new ShapeObserver();
  mkdirSync(folder, { recursive: true });
  let lines = '';
  // No file is left open: Ctrl-C may end this at any point, and runs no `finally`.
  const flush = () => {
    appendFileSync(join(folder, 'part-0.json'), lines);
    lines = '';
  };
  for (const row of rows) {
    const record = toRecord(row);
    observer.observe(record);
    lines += `${stringify(record)}\n`;
    if (lines.length > BATCH_CHARS) flush();
  }
  flush();
  return checkWhole(observer.shape());
}

/** For the records of a transcript. DuckDB's buffers grow with it. */
export const MAX_RECORD_BYTES = 2 ** 21;

export interface Transcript {
  readonly shape: Shape;
  readonly separator: string;
  readonly hasLineEnds: boolean;
}

/** Gives nothing, and leaves nothing in the folder, if the rows must go as JSON. */
export function stageTranscript(rdd: RDD<unknown>, folder: string): Transcript | undefined {
  const { engine, level, checkpoint, name: label, recipe } = lineageOf(rdd);
  const { op, splits = [] } = recipe;
  const transcription = op.type === 'files' && !level && !checkpoint && transcriptionOf(op.shared as Source);
  if (!transcription) return undefined;
  const { source, separator, names } = transcription;
  const passages = lineageOf(engine.source({ label, shared: source, splits }));
  const receipts = engine.run(runSave(passages, { method: 'transcribe', path: `file://${folder}`, options: {} }));
  const { kinds, hasLineEnds, longest } = receipts
    .flatMap(({ transcript }) => transcript ?? [])
    .reduce(joinFacts, NO_FACTS);
  const fields = names.map((name, i) => [name, { kinds: kinds[i] ?? 0 }] as const);
  // A column that no one type can hold is taken as text, and that must not depend on how the file spelled it.
  let fits = longest < MAX_RECORD_BYTES;
  for (const [name, shape] of fields) typeOf(shape, name, () => (fits = false));
  if (fits) return { shape: { kinds: Kind.object, fields }, separator, hasLineEnds };
  rmSync(folder, { recursive: true });
  return undefined;
}
