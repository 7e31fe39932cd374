import { ByteReader } from '../codec/bytes.ts';
import { decodeValue } from '../codec/graph/decoder.ts';

/**
 * A fresh copy of what `capture` was given. Only classes are not made anew: a thread has one copy of each, whose
 * statics and variables are set back to the captured ones.
 */
export function revive(bytes: Uint8Array): unknown {
  return decodeValue(new ByteReader(bytes), 'always');
}

/** One more copy within a task, such as a zero for each key. It leaves the state of classes as the task has made it. */
export function reviveAgain(bytes: Uint8Array): unknown {
  return decodeValue(new ByteReader(bytes), 'newer');
}
