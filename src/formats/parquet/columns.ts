/**
 * hyparquet decodes the pages and nests the values. What it would then make of them loses things: a field named
 * `__proto__`, the type of a map's keys, the digits of a decimal. So it is shown a bare schema, of numbered fields without
 * annotations, and the values get their names and types here.
 */
import type { ColumnMetaData, FileMetaData, SchemaElement, SchemaTree } from 'hyparquet';
import { type Row, rowBuilder } from '../values.ts';
import { bareLeaf, type Decode, leafDecoder, type ValueContext } from './leaves.ts';

export const bareName = (index: number): string => `f${index}`;

const isVariant = ({ element }: SchemaTree): boolean => element.logical_type?.type === 'VARIANT';
const isRepeated = ({ element }: SchemaTree): boolean => element.repetition_type === 'REPEATED';

export const isFlat = (node: SchemaTree): boolean => !node.children.length && !isRepeated(node);

/**
 * DuckDB starts a delta-encoded UINT_32 page with a value of 33 bits, of which hyparquet would drop the top one. The
 * encoding is the same for both widths, so such a chunk is read as 64 bits, and its leaf's decoder keeps the low 32.
 */
function widened({ type, encodings }: ColumnMetaData, leaf: SchemaElement): ColumnMetaData['type'] {
  const isDelta =
    encodings.includes('DELTA_BINARY_PACKED') && encodings.every((e) => /^(DELTA_BINARY_PACKED|RLE)$/.test(e));
  return isDelta && leaf.converted_type === 'UINT_32' ? 'INT64' : type;
}

export function bareMetadata(metadata: FileMetaData, root: SchemaTree): FileMetaData {
  const schema: SchemaElement[] = [];
  const leaves: { path: string[]; element: SchemaElement }[] = [];
  // A variant is hyparquet's to decode, so its inside stays as it is.
  function visit(node: SchemaTree, path: string[], isKept: boolean): void {
    const { element, children } = node;
    const name = path.at(-1) ?? element.name;
    const keeps = isKept || isVariant(node);
    const group = { repetition_type: element.repetition_type, num_children: children.length };
    schema.push({ ...(keeps ? element : children.length ? group : bareLeaf(element)), name });
    if (element.type && !children.length) leaves.push({ path, element });
    for (const [i, child] of children.entries())
      visit(child, [...path, keeps ? child.element.name : bareName(i)], keeps);
  }
  visit(root, [], false);
  const row_groups = metadata.row_groups.map((group) => ({
    ...group,
    columns: group.columns.map((chunk, i) => ({
      ...chunk,
      meta_data: chunk.meta_data && {
        ...chunk.meta_data,
        path_in_schema: leaves[i].path,
        type: widened(chunk.meta_data, leaves[i].element),
      },
    })),
  }));
  return { ...metadata, schema, row_groups };
}

type ReadValue = (value: unknown) => unknown;

function orNull(decode: Decode | undefined): ReadValue {
  if (!decode) return (value) => value ?? null;
  return (value) => (value === null || value === undefined ? null : decode(value as never));
}

const [FIRST, SECOND] = [bareName(0), bareName(1)];

/** Reads one instance of a node, whether it repeats or not. */
function instanceReader(node: SchemaTree, context: ValueContext): ReadValue {
  const { element, children, path } = node;
  if (!children.length) return orNull(leafDecoder(element, JSON.stringify(path.join('.')), context));
  if (isVariant(node)) return orNull(undefined);
  const kind = element.logical_type?.type ?? element.converted_type;
  const inner = children.length === 1 && isRepeated(children[0]) ? children[0] : undefined;
  if (inner && kind === 'LIST') {
    // The format's rules for the lists of older writers, where the repeated field is itself the element.
    const isWrapper =
      inner.children.length === 1 &&
      !isRepeated(inner.children[0]) &&
      !['array', `${element.name}_tuple`].includes(inner.element.name);
    const read = isWrapper ? valueReader(inner.children[0], context) : instanceReader(inner, context);
    return orNull((list: Row) => (list[FIRST] as Row[]).map((item) => read(isWrapper ? item[FIRST] : item)));
  }
  if (inner?.children.length === 2 && (kind === 'MAP' || kind === 'MAP_KEY_VALUE')) {
    const [key, value] = inner.children.map((child) => valueReader(child, context));
    return orNull(
      (map: Row) => new Map((map[FIRST] as Row[]).map((entry) => [key(entry[FIRST]), value(entry[SECOND])])),
    );
  }
  const build = rowBuilder(children.map((child) => child.element.name));
  const members = children.map((child, i) => ({ name: bareName(i), read: valueReader(child, context) }));
  return orNull((struct: Row) => build(members.map(({ name, read }) => read(struct[name]))));
}

export function valueReader(node: SchemaTree, context: ValueContext): ReadValue {
  const read = instanceReader(node, context);
  return isRepeated(node) ? (items) => ((items ?? []) as unknown[]).map((item) => read(item)) : read;
}
