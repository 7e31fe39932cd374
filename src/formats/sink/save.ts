/** One save, from its first job to its commit. Runs on the driver. */
import { messageOf } from '../../errors/error.ts';
import type { SinkPlan, SourcePlan } from '../../plan/io.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { child, formatLocation } from '../../storage/location.ts';
import type { Storage } from '../../storage/storage.ts';
import { csvStyle, csvText } from '../csv/write.ts';
import { type Manifest, manifestBytes, SUCCESS } from '../manifest.ts';
import { parquetSchemaOf } from '../parquet/schema.ts';
import { firstDoubt } from '../restore.ts';
import { CONTAINERS, describeKinds, Kind, NUMBERS, type Shape, ShapeObserver } from '../shape.ts';
import { sourcePlan } from '../source/plan.ts';
import { WHOLE } from '../source/source.ts';
import { type Table, TableObserver } from '../table.ts';
import { TOO_MANY_FIELDS } from './lines.ts';
import { isTable, partName, type Receipt, type Sink, type SinkRequest } from './sink.ts';
import { Staging } from './staging.ts';

/** In a CSV cell, quotes tell a string from a number or a Date, but not from bytes or from JSON. */
function cellDoubt([name, shape]: Table['columns'][number]): string | undefined {
  const isText = shape.kinds & Kind.string;
  if (isText && shape.kinds & CONTAINERS) return `row.${name} mixes ${describeKinds(shape)}`;
  const kinds = shape.kinds & ~(Kind.date | Kind.nonFinite);
  return firstDoubt({ ...shape, kinds: shape.kinds & NUMBERS ? kinds | Kind.float : kinds }, `row.${name}`);
}

export class Save {
  readonly staging: Staging;
  private table: Table | undefined;

  constructor(
    private readonly id: number,
    private readonly request: SinkRequest,
    private readonly storage: Storage,
    private readonly warn: (text: string) => void,
  ) {
    this.staging = new Staging(storage, request);
  }

  get sink(): SinkPlan {
    const { method, options } = this.request;
    return {
      shared: { id: this.id, method, options, folder: this.staging.attempts, table: this.table } satisfies Sink,
    };
  }

  /** Takes the receipts of the job that has just succeeded. Commits, or gives the next job. */
  async advance(receipts: Receipt[], signal: AbortSignal): Promise<{ source: SourcePlan; sink: SinkPlan } | undefined> {
    const { method, options } = this.request;
    if (!isTable(method) || this.table) return void (await this.commit(receipts, signal));
    const observer = new TableObserver(options.columns);
    for (const { table } of receipts) if (table) observer.merge(table);
    this.table = observer.table();
    // Without rows there are no columns, and Parquet has no file without columns.
    if (!this.table.columns.length || !receipts.length) return void (await this.commit([], signal));
    // This refuses what Parquet cannot hold before a job is started for it.
    if (method === 'saveAsParquet') parquetSchemaOf(this.table);
    const groups = receipts.map(({ file }) => ({
      hosts: [],
      slices: [{ ...WHOLE, file: { location: child(this.staging.attempts, file), size: null } }],
    }));
    const source = sourcePlan(
      'staged rows',
      { id: this.id, format: 'objectFile', details: null, folderColumns: [] },
      groups,
    );
    return { source, sink: this.sink };
  }

  private async commit(receipts: Receipt[], signal: AbortSignal): Promise<void> {
    const { storage, staging, request } = this;
    const { manifest, warning = receipts.find((receipt) => receipt.warning)?.warning } = this.describe(receipts);
    const parts = receipts.map(({ file }) => child(staging.attempts, file));
    if (request.method === 'exportCsv') {
      const { start } = csvText(request, this.table as Table);
      async function* joined(): AsyncIterable<Uint8Array> {
        yield Buffer.from(start);
        for (const part of parts) yield* storage.read(part, { signal });
      }
      await storage.write(staging.output, joined(), { signal });
    } else {
      await storage.write(child(staging.output, SUCCESS), manifest ? [manifestBytes(manifest)] : [], { signal });
      await mapConcurrently([...parts.keys()], async (i) => {
        signal.throwIfAborted();
        await storage.rename(parts[i], child(staging.output, partName(i, request)));
      });
    }
    signal.throwIfAborted();
    const replaced = await staging.publish();
    const name = formatLocation(staging.target);
    if (warning) this.warn(`Saved ${name}, but ${warning}.`);
    if (!replaced) return;
    await storage.remove(replaced, { recursive: true }).catch((error: unknown) => {
      this.warn(`Saved ${name}, but the earlier output remains in ${formatLocation(replaced)}. ${messageOf(error)}`);
    });
  }

  private describe(receipts: Receipt[]): { manifest?: Manifest; warning?: string } {
    const { request, table } = this;
    const mixed = (doubt?: string) =>
      doubt && `${doubt}, which will not all read back as they are; saveAsObjectFile keeps them`;
    if (request.method === 'saveAsJson') {
      const observer = new ShapeObserver();
      for (const receipt of receipts) observer.merge(receipt.shape as Shape);
      const shape = observer.shape();
      return {
        manifest: { format: 'json', shape },
        warning: observer.isFull ? TOO_MANY_FIELDS : mixed(firstDoubt(shape)),
      };
    }
    if (request.method !== 'saveAsCsv' || !table) return {};
    const manifest: Manifest = { format: 'csv', ...csvStyle(request, table), table };
    return { manifest, warning: mixed(table.columns.map(cellDoubt).find(Boolean)) };
  }
}
