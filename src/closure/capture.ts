/** Takes a copy of a value, usually a function, with everything that it names, for `revive` to rebuild elsewhere. */
import { ByteWriter } from '../codec/bytes.ts';
import type { Reflection } from '../codec/code/reflect.ts';
import { encodeValue } from '../codec/graph/encoder.ts';
import type { TravelName } from '../codec/travel.ts';

export interface Captured {
  readonly bytes: Uint8Array;
  /** What the bytes only name: broadcasts, accumulators, modules. It must outlive them. */
  readonly byName: (TravelName & { value: object })[];
  /** Each is given once a thread. */
  readonly warnings: string[];
}

const warned = new Set<string>();

function warningsFor({ variables, location: { file, line, column } }: Reflection): string[] {
  // The user can do nothing about a package's own variables.
  if (file.includes('/node_modules/')) return [];
  return variables.flatMap(({ name, assigned }) => {
    const key = `${file}:${line}:${column} ${name}`;
    if (!assigned || warned.has(key)) return [];
    warned.add(key);
    return `The function at ${file}:${line + 1} assigns to ${name}. Each task has its own copy of ${name}, so yours will not change. To add up a value across tasks, use an accumulator: sc.accumulator(0).`;
  });
}

/** Throws CANNOT_TRAVEL with the path to what cannot, which starts at a variable or else at `rootName`. */
export function capture(value: unknown, rootName = 'value'): Captured {
  const out = new ByteWriter();
  const { byName, functions } = encodeValue(out, value, { rootName });
  return { bytes: out.finish(), byName, warnings: [...functions.values()].flatMap(warningsFor) };
}
