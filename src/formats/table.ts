/** Rows as a table, for CSV and Parquet. An object's fields are its columns, as are an array's items, or a lone value. */

import { grouped } from '../display/numbers.ts';
import { inColumnOrder } from '../display/tabulate.ts';
import { badRow, Kind, kindOf, MAX_FIELDS, NOTHING, type Shape, ShapeObserver } from './shape.ts';
import { quoted, quotedList } from './source/problems.ts';
import { getField, type Row, rowBuilder } from './values.ts';

export type RowForm = 'object' | 'array' | 'value';

/** Plain data. It is stored with the output. */
export interface Table {
  /** What a row is when it is read back. */
  readonly form: RowForm;
  readonly columns: readonly (readonly [name: string, shape: Shape])[];
}

/** What one task saw. */
export interface TableSample {
  readonly forms: readonly RowForm[];
  /** Has a field for each column. */
  readonly shape: Shape;
}

function formOf(row: unknown): RowForm {
  const kind = kindOf(row);
  return kind === Kind.object ? 'object' : kind === Kind.array ? 'array' : 'value';
}

/** Spark's names for the parts of a tuple, and for a lone value. */
const nameAt = (form: RowForm, index: number): string => (form === 'array' ? `_${index + 1}` : 'value');

export function cellsOf(row: unknown, names: readonly string[]): ArrayLike<unknown> {
  const form = formOf(row);
  if (form === 'object') return names.map((name) => getField(row as object, name));
  return form === 'array' ? (row as ArrayLike<unknown>) : [row];
}

/** The reverse of `cellsOf`. The values may be in an array that is used again. */
export function rowMaker(form: RowForm, names: readonly string[]): (values: readonly unknown[]) => unknown {
  if (form === 'object') return rowBuilder(names);
  return form === 'array' ? (values) => values.slice(0, names.length) : (values) => values[0];
}

export class TableObserver {
  private readonly forms = new Set<RowForm>();
  private readonly root = new ShapeObserver();

  /** `chosen` picks the fields of objects, and names the items of arrays. */
  constructor(private readonly chosen?: readonly string[]) {}

  observe(row: unknown): void {
    const { root, chosen } = this;
    const form = formOf(row);
    this.forms.add(form);
    if (form === 'object') {
      for (const name of chosen ?? Object.keys(row as Row)) {
        if (!chosen || Object.hasOwn(row as Row, name)) root.field(name).observe((row as Row)[name]);
      }
      return;
    }
    const cells = cellsOf(row, []);
    if (chosen && cells.length > chosen.length) {
      throw badRow(
        `Cannot save a row of ${cells.length} values as the columns ${quotedList(chosen)}.`,
        'Name them all.',
      );
    }
    for (let i = 0; i < cells.length; i++) root.field(chosen?.[i] ?? nameAt(form, i)).observe(cells[i]);
  }

  merge({ forms, shape }: TableSample): void {
    for (const form of forms) this.forms.add(form);
    this.root.merge(shape);
  }

  sample(): TableSample {
    if (!this.root.isFull) return { forms: [...this.forms], shape: this.root.shape() };
    throw badRow(
      `Cannot save rows with more than ${grouped(MAX_FIELDS)} different fields as a table.`,
      'Keep a dictionary in a Map rather than in an object, or use saveAsJson.',
    );
  }

  table(): Table {
    const { forms, shape } = this.sample();
    const { chosen } = this;
    if (forms.length > 1) {
      const mix = forms.map((form) => (form === 'value' ? 'single values or null' : `${form}s`)).join(' and ');
      throw badRow(`Cannot save a mix of ${mix} as one table.`, 'Map or filter the rows to one form.');
    }
    const seen = new Map(shape.fields);
    const absent = forms.length ? chosen?.find((name) => !seen.has(name)) : undefined;
    if (absent !== undefined) throw badRow(`No row has the column ${quoted(absent)}.`, 'Correct the option `columns`.');
    if (forms.length && !seen.size) throw badRow('Cannot save rows that have no fields as a table.');
    const columns = (chosen ?? inColumnOrder(seen.keys())).map((name) => [name, seen.get(name) ?? NOTHING] as const);
    return { form: chosen ? 'object' : (forms[0] ?? 'object'), columns };
  }
}
