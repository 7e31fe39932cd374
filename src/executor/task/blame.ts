/** A task's error as the user should see it: their own frames, and the record that was in hand. */
import { inspect } from 'node:util';
import { TshellError } from '../../errors/error.ts';
import { withoutEngineFrames } from '../../errors/frames.ts';
import { type ErrorReport, toReport, withNote } from '../../errors/report.ts';
import { RowIterator } from '../../plan/row-iterator.ts';

const MAX_RECORD_CHARS = 300;

/** Stands in for the record where that is known only once the error has been thrown. */
export abstract class RecordSource extends RowIterator<unknown> {
  abstract lastRecord(): [record?: unknown];
}

const records = new WeakMap<object, string | undefined>();

export function preview(value: unknown): string {
  const options = {
    depth: 3,
    maxArrayLength: 10,
    maxStringLength: MAX_RECORD_CHARS / 2,
    breakLength: Infinity,
    compact: true,
  };
  const text = inspect(value, options);
  return text.length > MAX_RECORD_CHARS ? `${text.slice(0, MAX_RECORD_CHARS)}…` : text;
}

/** Notes the record and gives the error to throw. The innermost note stands. */
export function blame(thrown: unknown, record: unknown): unknown {
  const error =
    Object(thrown) === thrown ? (thrown as object) : Object.assign(new Error(String(thrown)), { name: 'Thrown' });
  const known = record instanceof RecordSource ? record.lastRecord() : [record];
  if (!records.has(error)) records.set(error, known.length ? preview(known[0]) : undefined);
  return error;
}

/** Marks an error that no record caused, before it passes through an operator that would blame one. */
export function blameNone<E>(error: E): E {
  if (error instanceof Object && !records.has(error)) records.set(error, undefined);
  return error;
}

export function badRow(name: string, expected: string, row: unknown, remedy: string): TshellError {
  return blameNone(new TshellError('BAD_ROW', `${name} needs ${expected}, but got ${preview(row)}.`, { remedy }));
}

function trimmed(report: ErrorReport): ErrorReport {
  const { stack, cause } = report;
  return { ...report, stack: stack && withoutEngineFrames(stack), cause: cause && trimmed(cause) };
}

export function taskReport(error: unknown): ErrorReport {
  const report = trimmed(toReport(error));
  const record = records.get(error as object);
  return record === undefined ? report : withNote(report, `record: ${record}`);
}
