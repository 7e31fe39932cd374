import { driverService } from '../plan/driver-api.ts';
import type { DefinedNode, Op, Partitioner, Split, StorageLevel } from '../plan/graph.ts';
import { type Action, ask } from './action.ts';
import type { Engine } from './engine.ts';

/** How a partition is computed. */
export interface Recipe {
  readonly op: Op;
  readonly parents: readonly Lineage[];
  readonly splits?: readonly Split[];
}

/** Jobs that must run before the first one that uses a node, such as the sampling for a sort. */
export interface Preparation {
  run(): Action<Recipe>;
  /** A child through which those jobs read the node as it is. */
  readonly through?: Lineage;
}

export interface LineageOptions extends Recipe {
  readonly name: string;
  readonly partitions: number;
  /** Set where all the pairs of a key are known to lie in the partition that this gives. */
  readonly partitioner?: Partitioner;
}

/**
 * One node of the lineage, on the user's side. It holds its parents, so the driver's copy of it, its cached blocks and
 * its shuffle files can go when the garbage collector takes it.
 */
export class Lineage {
  readonly id: number;
  readonly name: string;
  readonly partitions: number;
  readonly partitioner: Partitioner | undefined;
  recipe: Recipe;
  level: StorageLevel | undefined;
  /** Whether a method returned it, as against making it on the way. */
  isPublic = false;
  /** From `setName`. */
  label: string | undefined;
  checkpoint: { path?: string } | undefined;
  readonly preparations: Preparation[] = [];
  private defined = false;

  constructor(
    readonly engine: Engine,
    { name, partitions, partitioner, op, parents, splits }: LineageOptions,
  ) {
    engine.checkOwns(parents);
    this.id = engine.nextId();
    this.name = name;
    this.partitions = partitions;
    this.partitioner = partitioner;
    this.recipe = { op, parents, splits };
  }

  /** A child with the same partitions, unless `options` says otherwise. */
  derive(name: string, op: Op, options: Partial<LineageOptions> = {}): Lineage {
    return new Lineage(this.engine, { name, op, parents: [this], partitions: this.partitions, ...options });
  }

  setLevel(level: StorageLevel | undefined): void {
    this.level = level;
    if (this.defined) this.engine.link.notify(driverService, 'define', [this.node()]);
  }

  /** Makes sure that the driver knows this node and its ancestors as they now are. */
  *define(): Action<void> {
    // Newest first: an ancestor's preparation is run by the jobs of its descendant's, or cut off by a checkpoint.
    for (let next = this.unprepared(); next; next = this.unprepared()) yield* next.prepare();
    this.send();
  }

  private *prepare(): Action<void> {
    const [preparation] = this.preparations;
    const recipe = yield* preparation.run();
    // Another job may have got there first, and tasks may be using its answer.
    if (this.preparations[0] !== preparation) return;
    this.recipe = recipe;
    if (this.defined) yield* ask(driverService, 'define', [this.node()]);
    this.preparations.shift();
  }

  private send(): void {
    const fresh = this.ancestry().filter((lineage) => !lineage.defined);
    if (!fresh.length) return;
    const nodes = fresh.map((lineage) => lineage.node());
    this.engine.link.notify(driverService, 'define', nodes);
    for (const lineage of fresh) {
      this.engine.cleaner.watch(lineage, lineage.id);
      lineage.defined = true;
    }
  }

  private unprepared(): Lineage | undefined {
    return this.ancestry().find(({ preparations: [first] }) => first && first.through !== this);
  }

  private ancestry(): Lineage[] {
    const found = new Set<Lineage>([this]);
    for (const lineage of found) for (const parent of lineage.recipe.parents) found.add(parent);
    return [...found];
  }

  private node(): DefinedNode {
    const { id, name, partitions, level } = this;
    const { op, parents, splits } = this.recipe;
    return { id, name, op, partitions, level, splits, parents: parents.map((parent) => parent.id) };
  }
}
