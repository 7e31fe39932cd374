import { inspect } from 'node:util';
import { formatBytes } from '../../display/numbers.ts';
import { TshellError } from '../../errors/error.ts';

const ADVICE = {
  grouped:
    'Summarise the values with reduceByKey or aggregateByKey, which never hold a whole group, or put them in order ' +
    'with repartitionAndSortWithinPartitions and read them with mapPartitions.',
  combined: 'Keep a summary that stays small, such as a count, a sum or the top few, instead of every value.',
};

/** The error for a key whose values must be handed over as one object, and do not fit. */
export function groupTooLarge(kind: keyof typeof ADVICE, key: unknown, limitBytes: number): TshellError {
  const name = inspect(key, {
    depth: 2,
    breakLength: Number.POSITIVE_INFINITY,
    maxStringLength: 80,
    maxArrayLength: 8,
  });
  return new TshellError(
    'GROUP_TOO_LARGE',
    `The values ${kind} under the key ${name} do not fit in memory: one key may take ${formatBytes(limitBytes)}.`,
    { remedy: `${ADVICE[kind]} Or filter this key out, split it in several, or raise executor.memory.` },
  );
}
