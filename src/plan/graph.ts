/**
 * The lineage as plain data: one node for each RDD. The driver reads its shape, and only task threads open its code.
 * A shuffle is a node of its own, so whatever aggregates, sorts or joins is a narrow operator on top of one, and needs
 * none where its input is already partitioned.
 */

/** A captured value, usually a function; `revive` opens it. */
export type Code = Uint8Array;

export type StorageLevel = 'memory' | 'disk' | 'both';

export type Partitioner =
  | { readonly type: 'hash' }
  | { readonly type: 'custom'; readonly fn: Code }
  /** `bounds` is encoded rows: the last key of each partition but the last. */
  | { readonly type: 'range'; readonly bounds: Uint8Array; readonly ascending: boolean };

/** How the values of one key become one. */
export type Combiner =
  | { readonly type: 'first' | 'count' }
  | { readonly type: 'reduce'; readonly merge: Code }
  | { readonly type: 'fold'; readonly zero: Code; readonly merge: Code; readonly mergeCombined: Code }
  | { readonly type: 'create'; readonly create: Code; readonly merge: Code; readonly mergeCombined: Code };

/** `keyByKey` is `keyBy` with a function that gets a pair's key. */
export type UserStep = 'map' | 'filter' | 'flatMap' | 'mapValues' | 'flatMapValues' | 'keyBy' | 'keyByKey';

/** `pairs` only checks that each row is one; `asKey` turns a row into `[row, null]`. */
export type Projection = 'keys' | 'values' | 'pairs' | 'asKey';

/** Works a row at a time, so that neighbours share one loop. */
export type Step =
  | { readonly type: 'step'; readonly step: UserStep; readonly fn: Code; readonly concurrency: number }
  | { readonly type: 'project'; readonly step: Projection }
  /** Row `i` of partition `p` becomes `[row, starts[p] + i * stride]`, or with `asKey` the reverse. */
  | { readonly type: 'number'; readonly starts: readonly number[]; readonly stride: number; readonly asKey: boolean }
  /** Keeps the rows whose draw lies in `[from, to)`. */
  | { readonly type: 'sample'; readonly seed: number; readonly from: number; readonly to: number }
  | { readonly type: 'resample'; readonly seed: number; readonly mean: number }
  /** Under `foreach` the function need not return rows. */
  | { readonly type: 'partitions'; readonly fn: Code; readonly mode: 'map' | 'mapWithIndex' | 'foreach' };

/** What is made of a whole partition; each gives a few rows. */
export type Summary =
  | { readonly type: 'count' | 'sum' | 'glom' }
  | { readonly type: 'stats'; readonly skipMissing: boolean }
  | { readonly type: 'take'; readonly limit: number }
  /** Without a zero, an empty partition gives no row. */
  | { readonly type: 'fold'; readonly zero?: Code; readonly fn: Code }
  /** The pairs with the least or greatest keys, in order. */
  | { readonly type: 'best'; readonly limit: number; readonly ascending: boolean; readonly keyed: boolean }
  | { readonly type: 'histogram'; readonly edges: readonly number[] }
  /** One row: `[count, an even sample of the keys]`. */
  | { readonly type: 'sampleKeys'; readonly limit: number }
  /** The rows at these sorted positions of each partition. */
  | { readonly type: 'pick'; readonly positions: readonly (readonly number[])[] }
  | { readonly type: 'lookup'; readonly key: Code };

export type JoinKind = 'inner' | 'left' | 'right' | 'full' | 'anti';

export type Op =
  | Step
  /** Each split is a list of encoded batches. */
  | { readonly type: 'slices' }
  | { readonly type: 'range'; readonly start: number; readonly step: number; readonly count: number }
  | { readonly type: 'files'; readonly shared: unknown }
  | { readonly type: 'union' | 'coalesce' | 'cartesian' | 'zip' | 'group' | 'cogroup' }
  | {
      readonly type: 'pipe';
      readonly command: readonly string[];
      readonly env: Readonly<Record<string, string>>;
      readonly checkCode: boolean;
    }
  | { readonly type: 'summary'; readonly summary: Summary }
  | { readonly type: 'shuffle'; readonly partitioner: Partitioner; readonly combiner?: Combiner }
  /** `combined` says that the input's values have been through the combiner once. */
  | { readonly type: 'aggregate'; readonly combiner: Combiner; readonly combined: boolean }
  | { readonly type: 'sort'; readonly ascending: boolean }
  | { readonly type: 'join'; readonly kind: JoinKind };

export interface PlanNode {
  readonly id: number;
  /** The method that the user called. */
  readonly name: string;
  readonly op: Op;
  readonly partitions: number;
  readonly parents: readonly number[];
  readonly level?: StorageLevel;
}

export interface Split {
  readonly hosts: readonly string[];
  readonly spec: unknown;
}

/** A node as the driver keeps it. A source's splits go only to the tasks that read them. */
export interface DefinedNode extends PlanNode {
  readonly splits?: readonly Split[];
}

export type Graph<N extends PlanNode = PlanNode> = ReadonlyMap<number, N>;

export function nodeOf<N extends PlanNode>(graph: Graph<N>, id: number): N {
  const node = graph.get(id);
  if (!node) throw new Error(`RDD ${id} is not in the plan`);
  return node;
}

/** Where slice `index` of `slices` starts among `count` items; Spark's rule. */
export function sliceStart(index: number, slices: number, count: number): number {
  const product = index * count;
  if (product <= Number.MAX_SAFE_INTEGER) return Math.floor(product / slices);
  return Number((BigInt(index) * BigInt(count)) / BigInt(slices));
}

/** The parents' partitions that the same task computes to get this one. A shuffle has none. */
export function narrowInputs<N extends PlanNode>(graph: Graph<N>, node: N, partition: number): [N, number][] {
  if (node.op.type === 'shuffle') return [];
  const parents = node.parents.map((id) => nodeOf(graph, id));
  switch (node.op.type) {
    case 'union': {
      let index = partition;
      for (const parent of parents) {
        if (index < parent.partitions) return [[parent, index]];
        index -= parent.partitions;
      }
      return [];
    }
    case 'coalesce': {
      const [from, to] = [partition, partition + 1].map((i) => sliceStart(i, node.partitions, parents[0].partitions));
      return Array.from({ length: to - from }, (_, i) => [parents[0], from + i]);
    }
    case 'cartesian':
      return [
        [parents[0], Math.floor(partition / parents[1].partitions)],
        [parents[1], partition % parents[1].partitions],
      ];
    default:
      return parents.map((parent) => [parent, partition]);
  }
}

/** Each node once, from `root` towards the sources, going past a node only where `descend` says so. */
export function ancestry<N extends PlanNode>(graph: Graph<N>, root: number, descend: (node: N) => boolean): N[] {
  const found = new Set([nodeOf(graph, root)]);
  for (const node of found) if (descend(node)) for (const id of node.parents) found.add(nodeOf(graph, id));
  return [...found];
}
