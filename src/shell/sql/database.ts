/** One DuckDB connection, which does one thing at a time. */
import { availableParallelism } from 'node:os';
import { type DuckDBConnection, DuckDBInstance, type DuckDBResult, ResultReturnType } from '@duckdb/node-api';
import { encodeRows } from '../../codec/rows.ts';
import { formatBytes } from '../../display/numbers.ts';
import { messageOf, TshellError } from '../../errors/error.ts';
import { type Row, rowBuilder } from '../../formats/values.ts';
import type { Handlers } from '../../net/rpc.ts';
import type { DatabaseApi, Statement } from './api.ts';
import { rowsOf } from './results.ts';
import { writeSpool } from './spool.ts';

export interface DatabaseOptions {
  readonly memoryMb: number;
  /** 0 for no limit. */
  readonly maxResultBytes: number;
  readonly spillDir: string;
}

/** With less for each thread, DuckDB runs out of memory where it should spill. */
const THREAD_MB = 256;
const REPLY_BYTES = 2 ** 20;
const WATCH_MS = 50;
/** Node, DuckDB's code and what it allocates outside its own limit. */
const OVERHEAD_BYTES = 2 ** 29;

async function connect({ memoryMb, spillDir }: DatabaseOptions): Promise<DuckDBConnection> {
  const instance = await DuckDBInstance.create(':memory:', {
    memory_limit: `${memoryMb}MiB`,
    threads: String(Math.max(1, Math.min(availableParallelism(), Math.floor(memoryMb / THREAD_MB)))),
    temp_directory: spillDir,
    // A query should not download code by itself. INSTALL still does.
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  // A Date is an instant, and goes in and comes out as a timestamp in UTC.
  await connection.run("SET TimeZone = 'UTC'");
  return connection;
}

function sqlError(error: unknown): TshellError {
  const message = messageOf(error);
  if (!message.startsWith('Out of Memory')) return new TshellError('SQL_FAILED', message);
  return new TshellError('SQL_FAILED', message.split('\n')[0], {
    remedy: 'This step cannot spill. Start with a larger --conf tshell.sql.memory, or reduce on the cluster first.',
  });
}

async function* batchesOf(result: DuckDBResult): AsyncGenerator<Row[]> {
  if (result.returnType === ResultReturnType.NOTHING) return;
  const build = rowBuilder(result.deduplicatedColumnNames());
  for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk())
    yield rowsOf(chunk, build);
}

export function databaseHandlers(options: DatabaseOptions): Handlers<DatabaseApi> {
  const connecting = connect(options);
  let queue: Promise<unknown> = connecting;
  let batches: AsyncGenerator<Row[]> | undefined;

  /** An interrupted call must have ended before the next begins. */
  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = queue.then(work, work);
    queue = done;
    return done;
  }

  /**
   * Never streams: the client library takes an error in the middle of a stream for its end, and the result would be
   * cut short in silence. A whole result is outside DuckDB's memory limit, hence the watch on this process's size.
   */
  async function run({ text, parameters }: Statement, signal: AbortSignal): Promise<DuckDBResult> {
    const connection = await connecting;
    const { memoryMb, maxResultBytes } = options;
    const ceiling = Math.max(process.memoryUsage.rss(), memoryMb * 2 ** 20 + OVERHEAD_BYTES) + maxResultBytes;
    let isTooLarge = false;
    const watch = setInterval(() => {
      isTooLarge ||= maxResultBytes > 0 && process.memoryUsage.rss() > ceiling;
      if (signal.aborted || isTooLarge) connection.interrupt();
    }, WATCH_MS);
    try {
      signal.throwIfAborted();
      return await connection.run(text, parameters && { ...parameters });
    } catch (error) {
      if (!isTooLarge) throw sqlError(error);
      const message = `The query's result is larger than driver.maxResultSize (${formatBytes(maxResultBytes)}).`;
      throw new TshellError('RESULT_TOO_LARGE', message, {
        remedy: 'Add a LIMIT, or use sql.rdd`…`, which keeps it on disk.',
      });
    } finally {
      clearInterval(watch);
    }
  }

  return {
    run: (statement, signal) =>
      inTurn(async () => {
        batches = undefined;
        batches = batchesOf(await run(statement, signal));
      }),
    next: () =>
      inTurn(async () => {
        const encoded: Uint8Array[] = [];
        for (let bytes = 0; bytes < REPLY_BYTES; ) {
          const rows = (await batches?.next())?.value;
          if (!rows) break;
          encoded.push(encodeRows(rows));
          bytes += encoded[encoded.length - 1].length;
        }
        return encoded;
      }),
    /** Through a table, which spills, and whose count shows that the stream from it was whole. */
    spool: ({ folder, text, parameters }, signal) =>
      inTurn(async () => {
        const connection = await connecting;
        const made = await run(
          { text: `CREATE OR REPLACE TEMP TABLE tshell_result AS FROM (${text}\n)`, parameters },
          signal,
        );
        try {
          const [[expected]] = await made.getRows();
          const written = await writeSpool(folder, batchesOf(await connection.stream('FROM tshell_result')), signal);
          if (written === Number(expected)) return written;
          throw new TshellError('SQL_FAILED', `DuckDB gave only ${written} of the result's ${expected} rows.`);
        } finally {
          await connection.run('DROP TABLE tshell_result');
        }
      }),
  };
}
