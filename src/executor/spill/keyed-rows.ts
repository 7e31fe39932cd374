import { Column } from './column.ts';
import { KeyTable } from './key-table.ts';
import { type Grouping, Labels } from './labels.ts';
import { Overflow } from './overflow.ts';
import type { PairBatch } from './pairs.ts';
import { estimateSize, Meter } from './size.ts';
import type { Workspace } from './workspace.ts';

/**
 * The rows of one or more inputs, in memory and findable by key. Nothing is allocated for a key or a row: values lie
 * in a column in arrival order, labelled with their key's id, and are grouped by one counting sort at the end.
 */
export class KeyedRows {
  readonly table = new KeyTable();
  readonly sides: readonly { readonly ids: Labels; readonly values: Column }[];
  private readonly meter = new Meter();
  private rowBytes = 0;

  constructor(sides: number) {
    this.sides = Array.from({ length: sides }, () => ({ ids: new Labels(), values: new Column() }));
  }

  get bytes(): number {
    return this.table.bytes + this.rowBytes;
  }

  add(side: number, { keys, values }: PairBatch): void {
    const { ids } = this.sides[side];
    this.table.internAll(keys, 0, ids.extend(keys.length));
    this.sides[side].values.append(values);
    this.rowBytes += this.meter.weighAll(values) + Labels.ROW_BYTES * keys.length;
  }

  /** Replaces the sampled estimate by weighing every value. */
  reweigh(): void {
    this.rowBytes = 0;
    for (const { values } of this.sides) {
      for (let row = 0; row < values.length; row++) this.rowBytes += estimateSize(values.get(row)) + Labels.ROW_BYTES;
    }
  }

  group(side: number): Grouping {
    return this.sides[side].ids.group(this.table.size);
  }

  /** Copies the rows to a new overflow, which has room for `sides` inputs. */
  spill(workspace: Workspace, level: number, sides: number): Overflow {
    const { keys } = this.table;
    const overflow = new Overflow(workspace, level, sides, keys.get(this.commonestId()));
    this.sides.forEach(({ ids, values }, side) => {
      for (let row = 0; row < ids.length; row++) overflow.add(side, keys.get(ids.get(row)), values.get(row));
    });
    overflow.flush();
    return overflow;
  }

  private commonestId(): number {
    const counts = new Int32Array(this.table.size);
    let commonest = 0;
    for (const { ids } of this.sides) {
      for (let row = 0; row < ids.length; row++) {
        if (++counts[ids.get(row)] > counts[commonest]) commonest = ids.get(row);
      }
    }
    return commonest;
  }
}
