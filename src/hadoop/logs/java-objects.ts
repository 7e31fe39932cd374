/**
 * Reads Java's object serialisation as plain data: enough for beans, strings, enums, lists and maps. An object is its
 * fields, and `items` holds whatever its class wrote after them (a list's elements; a map's keys and values in turn).
 */

export interface JavaObject {
  readonly items: unknown[];
  readonly [field: string]: unknown;
}

interface ClassDescription {
  writesMore: boolean;
  fields: { type: string; name: string }[];
  parent: ClassDescription | null;
}

const STREAM_HEADER = 0xaced0005;
const TAG = {
  null: 0x70,
  reference: 0x71,
  class: 0x72,
  object: 0x73,
  string: 0x74,
  block: 0x77,
  end: 0x78,
  enum: 0x7e,
};
const FIRST_HANDLE = 0x7e0000;
const HAS_WRITE_METHOD = 1;

export function readJavaObject(data: Buffer): unknown {
  let offset = 0;
  const handles: unknown[] = [];
  const take = (count: number): Buffer => {
    if (offset + count > data.length) throw new Error('its index is cut short');
    offset += count;
    return data.subarray(offset - count, offset);
  };
  const text = (): string => take(take(2).readUInt16BE()).toString();
  const remember = <T>(value: T): T => {
    handles.push(value);
    return value;
  };

  function field(type: string): unknown {
    if (type === 'L') return value();
    if (type === 'J') return Number(take(8).readBigInt64BE());
    if (type === 'I') return take(4).readInt32BE();
    if (type === 'F') return take(4).readFloatBE();
    throw new Error(`its index has a field of the unexpected type ${type}`);
  }

  /** The objects up to the end mark. Raw blocks between them hold sizes, which the objects themselves tell. */
  function annotation(): unknown[] {
    const items: unknown[] = [];
    while (data[offset] !== TAG.end) {
      if (data[offset] === TAG.block) take(take(2)[1]);
      else items.push(value());
    }
    take(1);
    return items;
  }

  function classDescription(): ClassDescription {
    text();
    take(8);
    const description = remember<ClassDescription>({ writesMore: false, fields: [], parent: null });
    description.writesMore = (take(1)[0] & HAS_WRITE_METHOD) !== 0;
    for (let count = take(2).readUInt16BE(); count > 0; count--) {
      const type = take(1).toString();
      description.fields.push({ type, name: text() });
      if (type === 'L' || type === '[') value();
    }
    annotation();
    description.parent = value() as ClassDescription | null;
    return description;
  }

  function fill(
    object: Record<string, unknown> & { items: unknown[] },
    { parent, fields, writesMore }: ClassDescription,
  ): void {
    if (parent) fill(object, parent);
    for (const { type, name } of fields)
      Object.defineProperty(object, name, { value: field(type), configurable: true });
    if (writesMore) object.items.push(...annotation());
  }

  function value(): unknown {
    const tag = take(1)[0];
    switch (tag) {
      case TAG.null:
        return null;
      case TAG.reference:
        return handles[take(4).readInt32BE() - FIRST_HANDLE];
      case TAG.string:
        return remember(text());
      case TAG.class:
        return classDescription();
      case TAG.enum: {
        value();
        const handle = handles.push(null) - 1;
        handles[handle] = value();
        return handles[handle];
      }
      case TAG.object: {
        const description = value() as ClassDescription;
        const object = remember({ items: [] });
        fill(object, description);
        return object;
      }
      default:
        throw new Error(`its index has the unexpected tag ${tag}`);
    }
  }

  if (take(4).readUInt32BE() !== STREAM_HEADER) throw new Error('it has no index');
  return value();
}
