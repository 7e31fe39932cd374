/** The actions that write files. The output appears whole or not at all; formats/sink/sink.ts says how. */
import { inspect } from 'node:util';
import { TshellError } from '../errors/error.ts';
import { formatsService } from '../formats/api.ts';
import { checkOptions } from '../formats/options.ts';
import type {
  AnySaveOptions,
  ExportCsvOptions,
  Receipt,
  SaveCsvOptions,
  SaveMethod,
  SaveOptions,
  SaveParquetOptions,
  SaveTextOptions,
  SinkRequest,
} from '../formats/sink/sink.ts';
import { type Action, ask } from './action.ts';
import { ActionBase, lineageOf, type Result } from './action-base.ts';
import { runSink } from './jobs.ts';
import type { Lineage } from './lineage.ts';

export type { ExportCsvOptions, SaveCsvOptions, SaveOptions, SaveParquetOptions, SaveTextOptions };

/** Gives the receipts of the parts. */
export function* runSave(lineage: Lineage, request: SinkRequest): Action<Receipt[]> {
  const { id, sink } = yield* ask(formatsService, 'prepare', request);
  for (let job = { lineage, sink }; ; ) {
    const receipts = (yield* runSink(job.lineage, job.sink, request.method)) as Receipt[];
    const next = yield* ask(formatsService, 'advance', { id, receipts });
    if (!next) return receipts;
    job = { lineage: lineageOf(lineage.engine.source(next.source)), sink: next.sink };
  }
}

function* save(
  lineage: Lineage,
  method: Exclude<SaveMethod, 'transcribe'>,
  path: string,
  given?: AnySaveOptions,
): Action<void> {
  if (typeof path !== 'string' || !path.trim()) {
    throw new TshellError('BAD_PATH', `${method} takes the path to write to, not ${inspect(path)}.`);
  }
  yield* runSave(lineage, { method, path, options: checkOptions(method, given) });
}

export function saveObjects(lineage: Lineage, path: string): Action<void> {
  return save(lineage, 'saveAsObjectFile', path);
}

export class Saves<T, Async extends boolean> extends ActionBase<T, Async> {
  /**
   * Writes a folder of text files, with a line for each row. Arrays and plain objects are written as JSON.
   * @example counts.map(([word, n]) => `${word}\t${n}`).saveAsTextFile('hdfs:///tmp/counts')
   */
  saveAsTextFile(path: string, options?: SaveTextOptions): Result<void, Async> {
    return this.run(save(this.lineage, 'saveAsTextFile', path, options));
  }

  /**
   * Writes a folder of CSV files, each with the same header.
   * @example sales.saveAsCsv('hdfs:///tmp/sales', { overwrite: true })
   */
  saveAsCsv(path: string, options?: SaveCsvOptions): Result<void, Async> {
    return this.run(save(this.lineage, 'saveAsCsv', path, options));
  }

  /**
   * Writes a folder of JSON files, with a line for each row. A bigint keeps all its digits.
   * @example events.saveAsJson('hdfs:///tmp/events', { compression: 'gzip' })
   */
  saveAsJson(path: string, options?: SaveTextOptions): Result<void, Async> {
    return this.run(save(this.lineage, 'saveAsJson', path, options));
  }

  /**
   * Writes a folder of Parquet files, with one schema that fits all the rows.
   * @example sales.saveAsParquet('hdfs:///warehouse/sales')
   */
  saveAsParquet(path: string, options?: SaveParquetOptions): Result<void, Async> {
    return this.run(save(this.lineage, 'saveAsParquet', path, options));
  }

  /**
   * Writes a folder in tshell's own format, which holds any row that can be shuffled. `sc.objectFile` reads it.
   * @example points.saveAsObjectFile('hdfs:///tmp/points')
   */
  saveAsObjectFile(path: string, options?: SaveOptions): Result<void, Async> {
    return this.run(save(this.lineage, 'saveAsObjectFile', path, options));
  }

  /**
   * Writes one CSV file on this machine, for a spreadsheet. Text that looks like a formula stays text.
   * @example totals.exportCsv('totals.csv', { columns: ['city', 'total'] })
   */
  exportCsv(file: string, options?: ExportCsvOptions): Result<void, Async> {
    return this.run(save(this.lineage, 'exportCsv', file, options));
  }
}
