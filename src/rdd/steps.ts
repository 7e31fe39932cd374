/** Builds the nodes that need no shuffle. */

import type { AnyFunction } from '../codec/code/inspector.ts';
import type { Projection, UserStep } from '../plan/graph.ts';
import { badArgument, checkCount, checkFunction, checkPartitions } from './arguments.ts';
import type { Engine } from './engine.ts';
import { habitWarnings } from './habits.ts';
import { Lineage } from './lineage.ts';

export interface StepOptions {
  /** How many calls of an async function each task keeps in flight. Rows stay in order. Default 1. */
  readonly concurrency?: number;
  /** Promises that the function leaves each pair's key as it is, so that no new shuffle is needed. */
  readonly preservesPartitioning?: boolean;
}

const KEEPS_KEYS: readonly UserStep[] = ['filter', 'mapValues', 'flatMapValues'];

/** pyspark has a bare `preservesPartitioning` where the options stand. */
function readOptions(method: string, given: StepOptions | boolean): Required<StepOptions> {
  const options = typeof given === 'boolean' ? { preservesPartitioning: given } : given;
  const { concurrency = 1, preservesPartitioning = false, ...others } = options ?? {};
  if (typeof options !== 'object' || Object.keys(others).length) {
    throw badArgument(method, 'its options to be { concurrency, preservesPartitioning }', given);
  }
  return { concurrency: checkCount(method, 'concurrency', concurrency, 1), preservesPartitioning };
}

export function userStep(
  parent: Lineage,
  step: UserStep,
  fn: unknown,
  options: StepOptions | boolean = {},
  name: string = step,
): Lineage {
  const { concurrency, preservesPartitioning } = readOptions(name, options);
  const op = { type: 'step', step, concurrency, fn: parent.engine.capture(checkFunction(name, fn)) } as const;
  parent.engine.warnOnce(habitWarnings(name, fn as AnyFunction));
  const keeps = preservesPartitioning || KEEPS_KEYS.includes(step);
  return parent.derive(name, op, { partitioner: keeps ? parent.partitioner : undefined });
}

export function partitionsStep(
  parent: Lineage,
  name: string,
  mode: 'map' | 'mapWithIndex' | 'foreach',
  fn: unknown,
  options: Pick<StepOptions, 'preservesPartitioning'> | boolean = {},
): Lineage {
  const { concurrency, preservesPartitioning } = readOptions(name, options);
  if (concurrency > 1) throw badArgument(name, 'no concurrency, as it calls its function once', options);
  const op = { type: 'partitions', mode, fn: parent.engine.capture(checkFunction(name, fn)) } as const;
  return parent.derive(name, op, { partitioner: preservesPartitioning ? parent.partitioner : undefined });
}

export function project(parent: Lineage, step: Projection, name: string = step): Lineage {
  return parent.derive(name, { type: 'project', step });
}

export function unionOf(engine: Engine, parents: readonly Lineage[]): Lineage {
  const partitions = parents.reduce((sum, parent) => sum + parent.partitions, 0);
  if (partitions) checkPartitions('union', partitions);
  return new Lineage(engine, { name: 'union', op: { type: 'union' }, parents, partitions });
}

/** `0, 1, … length - 1`. */
export function indices(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}
