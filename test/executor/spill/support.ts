import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { compareKeys, keysEqual } from '../../../src/codec/keys.ts';
import { Workspace } from '../../../src/executor/spill/workspace.ts';

export const MB = 2 ** 20;

export function withWorkspace(options, body) {
  const dir = mkdtempSync(join(tmpdir(), 'tshell-spill-'));
  const workspace = new Workspace({ dir, ...options });
  try {
    return body(workspace, { dir, files: () => readdirSync(dir) });
  } finally {
    workspace.dispose();
    rmSync(dir, { recursive: true });
  }
}

export const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Cuts pairs into batches, with typed columns where a shuffle would deliver them. */
export function batchesOf(pairs, size = 500) {
  const column = (values) => {
    if (values.every((value) => typeof value === 'number' && Object.is(value | 0, value)))
      return Int32Array.from(values);
    return values.every((value) => typeof value === 'number') ? Float64Array.from(values) : values;
  };
  return range(Math.ceil(pairs.length / size), (i) => {
    const rows = pairs.slice(i * size, (i + 1) * size);
    return { keys: column(rows.map(([key]) => key)), values: column(rows.map(([, value]) => value)) };
  });
}

export function pairsOf(batches) {
  return [...batches].flatMap(({ keys, values }) => Array.from(keys, (key, i) => [key, values[i]]));
}

/** Feeds an operator that has `add` and `finish`. */
export function through(operator, pairs, batchSize?) {
  for (const batch of batchesOf(pairs, batchSize)) operator.add(batch);
  return pairsOf(operator.finish());
}

/** Stable, so it keeps the order within a key, which is the only order that hash operators promise. */
export const byKey = (pairs) => pairs.toSorted(([a], [b]) => compareKeys(a, b));

export function plainGroups(pairs) {
  const groups = [];
  for (const [key, value] of byKey(pairs)) {
    if (groups.length > 0 && keysEqual(groups.at(-1)[0], key)) groups.at(-1)[1].push(value);
    else groups.push([key, [value]]);
  }
  return groups;
}

const small = fc.integer({ min: -3, max: 3 });
const letters = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 9 });
const float = fc.oneof(
  fc.double().filter((value) => !Object.is(value, -0)),
  small.map((value) => 1 + value * 2 ** -40),
  fc.constantFrom(Number.NaN, 2 ** 31, -(2 ** 31) - 1, 2 ** 53),
  small,
);
const uniform = [
  fc.integer(),
  fc.integer({ min: 0, max: 5000 }),
  float,
  letters('a', 'b', '\0', 'þ'),
  letters('a', 'ÿ', '日', '😀', '\uffff'),
  letters('a', 'b').map((tail) => `https://example.org/a/long/common/start/${tail}`),
  fc.date({ noInvalidDate: true }),
  fc.tuple(small, letters('x', 'y'), float),
  fc.tuple(fc.oneof(small, letters('x'), fc.constant(null)), fc.tuple(small, small)),
  fc.array(small, { maxLength: 3 }),
  fc.record({ x: small, y: letters('x', 'y') }),
  fc.oneof(small, small.map(BigInt), small.map(String), fc.constantFrom(null, undefined, true, false)),
];

/** The keys that one input draws from: of one kind, or of one kind and then another, or of all. */
export const keyPools = fc
  .oneof(
    { weight: 4, arbitrary: fc.constantFrom(...uniform).map((kind) => [kind]) },
    { weight: 2, arbitrary: fc.tuple(fc.constantFrom(...uniform), fc.constantFrom(...uniform)) },
    { weight: 1, arbitrary: fc.constant([fc.oneof(...uniform)]) },
  )
  .chain((kinds) => fc.tuple(...kinds.map((kind) => fc.array(kind, { minLength: 1, maxLength: 150, size: 'max' }))))
  .map((pools) => structuredClone(pools.flat()));

const valueKinds = [
  (i) => i,
  (i) => i + 0.5,
  (i) => `value ${i}`,
  (i) => ({ i, tags: [i % 3] }),
  (i) => (i < 40 ? i : i < 80 ? i / 8 : [null, undefined, `${i}`][i % 3]),
];

/** Pairs with repeated keys, which go through the pool from first to last, sometimes with one key on half the rows. */
export const pairsFrom = (pool, maxLength = 400) =>
  fc
    .tuple(fc.array(fc.nat(40), { maxLength, size: 'max' }), fc.constantFrom(...valueKinds), fc.boolean())
    .map(([picks, value, skewed]) =>
      picks.map((pick, i) => {
        const at = skewed && pick % 2 ? 0 : (Math.floor((i / picks.length) * pool.length) + pick) % pool.length;
        return [pool[at], value(i)];
      }),
    );

export const anyPairs = keyPools.chain((pool) => pairsFrom(pool));

/** From spilling at every batch to never. */
export const conditions = fc.record({
  budgetBytes: fc.constantFrom(1, 2000, 20_000, 64 * MB),
  batchSize: fc.constantFrom(3, 17, 500),
});

export const check = (...parts) => fc.assert(fc.property(...parts), { seed: 20261221, numRuns: 120 });
