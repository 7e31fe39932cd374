/** DuckDB's values as the values that tshell's readers give for the same data. */
import {
  type DuckDBDataChunk,
  type DuckDBDecimalValue,
  type DuckDBMapType,
  type DuckDBMapValue,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBUnionType,
  type DuckDBUnionValue,
  type DuckDBValue,
  JSDuckDBValueConverter,
} from '@duckdb/node-api';
import { exactInteger, type Row } from '../../formats/values.ts';

/** Text where a number would not give the same digits back. */
function fromDecimal(decimal: DuckDBDecimalValue): unknown {
  const text = decimal.toString();
  const trimmed = text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  if (!trimmed.includes('.')) return exactInteger(trimmed || '0');
  return trimmed.replace(/^[-0.]*|\./g, '').length <= 15 || String(Number(text)) === trimmed ? Number(text) : text;
}

/** The client library's own conversion, which calls `convert` back for what is nested. */
const stock = JSDuckDBValueConverter as unknown as (
  value: DuckDBValue,
  type: DuckDBType,
  nested: typeof convert,
) => unknown;

function convert(value: DuckDBValue, type: DuckDBType): unknown {
  if (typeof value === 'bigint') return exactInteger(value);
  if (typeof value !== 'object' || value === null) return value;
  // A Date has no way to say `infinity`.
  if ('isFinite' in value && !value.isFinite) return Object.values(value)[0] < 0 ? '-infinity' : 'infinity';
  switch (type.typeId) {
    case DuckDBTypeId.DECIMAL:
      return fromDecimal(value as DuckDBDecimalValue);
    case DuckDBTypeId.TIME:
    case DuckDBTypeId.TIME_NS:
    case DuckDBTypeId.TIME_TZ:
    case DuckDBTypeId.INTERVAL:
    case DuckDBTypeId.BIT:
      return String(value);
    case DuckDBTypeId.MAP: {
      const { keyType, valueType } = type as DuckDBMapType;
      const { entries } = value as DuckDBMapValue;
      return new Map(entries.map((entry) => [convert(entry.key, keyType), convert(entry.value, valueType)]));
    }
    case DuckDBTypeId.UNION: {
      const member = value as DuckDBUnionValue;
      return convert(member.value, (type as DuckDBUnionType).memberTypeForTag(member.tag));
    }
    default:
      return stock(value, type, convert);
  }
}

export function rowsOf(chunk: DuckDBDataChunk, build: (values: readonly unknown[]) => Row): Row[] {
  const vectors = Array.from({ length: chunk.columnCount }, (_, column) => chunk.getColumnVector(column));
  return Array.from({ length: chunk.rowCount }, (_, row) =>
    build(vectors.map((vector) => convert(vector.getItem(row), vector.type))),
  );
}
