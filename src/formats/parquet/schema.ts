/** The Parquet schema for a table's shape. Every column is optional, as in Spark. */
import type { SchemaElement } from 'hyparquet-writer';
import { BIGINTS, badRow, checkUnicode, describeKinds, isOnly, Kind, NOTHING, NUMBERS, type Shape } from '../shape.ts';
import type { Table } from '../table.ts';
import { getField, type Row, setField } from '../values.ts';

/** In the footer: the table as it was saved, for what the schema does not say. */
export const SAVED_TABLE_KEY = 'tshell.table.v1';

const DECIMAL_DIGITS = 38;
const DECIMAL_LIMIT = 10n ** BigInt(DECIMAL_DIGITS);

/** Counts roughly the bytes that values will take. */
interface Meter {
  bytes: number;
}

interface Field {
  /** The field and all below it, depth first. */
  readonly elements: SchemaElement[];
  /** Gives a value as hyparquet-writer wants it. */
  convert(value: unknown, meter: Meter): unknown;
}

type Convert = (value: never, meter: Meter) => unknown;
type Leaf = [element: Omit<SchemaElement, 'name'>, convert: Convert];

const measured = <T extends { length: number }>(value: T, meter: Meter): T => {
  meter.bytes += value.length;
  return value;
};

function leafFor(shape: Shape, path: string): Leaf | undefined {
  if (!(shape.kinds & ~(Kind.null | Kind.string))) {
    const element = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } } as const;
    return [element, (text: string, meter) => measured(checkUnicode(text), meter)];
  }
  if (isOnly(shape, Kind.boolean)) return [{ type: 'BOOLEAN' }, (value) => value];
  if (isOnly(shape, Kind.integer | Kind.smallBigint | Kind.bigint))
    return [{ type: 'INT64' }, (n: number) => BigInt(n)];
  if (isOnly(shape, NUMBERS)) return [{ type: 'DOUBLE' }, (value) => value];
  if (isOnly(shape, Kind.bytes)) return [{ type: 'BYTE_ARRAY' }, measured];
  if (isOnly(shape, Kind.date)) {
    const logical_type = { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' } as const;
    return [
      { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS', logical_type },
      (date: Date) => BigInt(date.getTime()),
    ];
  }
  if (!isOnly(shape, Kind.integer | BIGINTS)) return undefined;
  const digits = { precision: DECIMAL_DIGITS, scale: 0 };
  const logical_type = { type: 'DECIMAL', ...digits } as const;
  const convert = (value: number | bigint): bigint => {
    if (value > -DECIMAL_LIMIT && value < DECIMAL_LIMIT) return BigInt(value);
    throw badRow(`Cannot save ${path} in Parquet: ${value} has more than ${DECIMAL_DIGITS} digits.`);
  };
  return [
    { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, converted_type: 'DECIMAL', ...digits, logical_type },
    convert,
  ];
}

function field(name: string, [element, convert]: Leaf, below: SchemaElement[] = []): Field {
  return {
    elements: [{ name, repetition_type: 'OPTIONAL', ...element }, ...below],
    convert(value, meter) {
      meter.bytes += 8;
      return value === null || value === undefined ? null : convert(value as never, meter);
    },
  };
}

const repeated = (name: string, parts: Field[]): SchemaElement[] => [
  { name, repetition_type: 'REPEATED', num_children: parts.length },
  ...parts.flatMap(({ elements }) => elements),
];

function fieldFor(name: string, shape: Shape, path: string): Field {
  const leaf = leafFor(shape, path);
  if (leaf) return field(name, leaf);
  const { items = NOTHING, keys = NOTHING, fields = [] } = shape;
  if (isOnly(shape, Kind.array | Kind.set)) {
    const item = fieldFor('element', items, `${path}[]`);
    const convert: Convert = (list: Iterable<unknown>, meter) => Array.from(list, (one) => item.convert(one, meter));
    const element = { converted_type: 'LIST', logical_type: { type: 'LIST' }, num_children: 1 } as const;
    return field(name, [element, convert], repeated('list', [item]));
  }
  if (isOnly(shape, Kind.map)) {
    if (keys.kinds & Kind.null) throw badRow(`Cannot save ${path} in Parquet: a key of this Map is null.`);
    const [key, value] = [fieldFor('key', keys, `${path}.keys()`), fieldFor('value', items, `${path}[]`)];
    key.elements[0].repetition_type = 'REQUIRED';
    const convert: Convert = (map: Map<unknown, unknown>, meter) =>
      Array.from(map, ([k, v]) => ({ key: key.convert(k, meter), value: value.convert(v, meter) }));
    const element = { converted_type: 'MAP', logical_type: { type: 'MAP' }, num_children: 1 } as const;
    return field(name, [element, convert], repeated('key_value', [key, value]));
  }
  if (!isOnly(shape, Kind.object)) {
    throw badRow(`Cannot save ${path} in Parquet, where a column has one type: it mixes ${describeKinds(shape)}.`);
  }
  if (!fields.length) throw badRow(`Cannot save ${path} in Parquet, which has no type for an object without fields.`);
  const members = fields.map(([member, inner]) => fieldFor(member, inner, `${path}.${member}`));
  const convert: Convert = (object: Row, meter) => {
    const struct: Row = {};
    for (const [i, [member]] of fields.entries())
      setField(struct, member, members[i].convert(getField(object, member), meter));
    return struct;
  };
  return field(
    name,
    [{ num_children: members.length }, convert],
    members.flatMap(({ elements }) => elements),
  );
}

/** A field for each column. Throws for a shape that Parquet cannot hold. */
export function parquetSchemaOf({ columns }: Table): Field[] {
  return columns.map(([name, shape]) => fieldFor(name, shape, `row.${name}`));
}
