/** The driver's side of SQL. Nothing starts until the first query. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { distFile } from '../../config/layout.ts';
import { setting } from '../../config/settings.ts';
import { codeOf, TshellError } from '../../errors/error.ts';
import { Rpc } from '../../net/rpc.ts';
import type { DriverHost } from '../../plan/hosts.ts';
import { databaseService, sqlFilesService } from './api.ts';
import type { DatabaseOptions } from './database.ts';
import { fileHandlers } from './files.ts';
import { processTransport } from './transport.ts';

/** How long an interrupted statement has to stop by itself. Some single steps never look up. */
const STOP_GRACE_MS = 5000;

function startDatabase({ environment: { settings, cwd }, workDir }: DriverHost) {
  const options: DatabaseOptions = {
    memoryMb: setting(settings, 'sql.memory'),
    maxResultBytes: setting(settings, 'driver.maxResultSize'),
    spillDir: join(workDir, 'sql-spill'),
  };
  const child = fork(distFile('sql-process.js'), [JSON.stringify(options)], {
    cwd,
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let stderr = '';
  child.stderr?.on('data', (text) => {
    stderr = (stderr + text).slice(-4000);
  });
  const rpc = new Rpc(processTransport(child));
  const ended = once(child, 'close')
    .then(([code, signal]) => /^\w*Error\b.*/m.exec(stderr)?.[0] ?? signal ?? `exit code ${code}`, String)
    .then((reason) => {
      const remedy = 'The next query starts it again. Your variables are kept; tables made with CREATE are not.';
      rpc.close(new TshellError('SQL_ENDED', `DuckDB's process ended (${reason}).`, { remedy }));
    });
  return { rpc, ended, kill: () => child.kill('SIGKILL') };
}

export function serveSql(host: DriverHost): void {
  let database: ReturnType<typeof startDatabase> | undefined;
  let stopping: Promise<void> | undefined;

  /** Resolves once an interrupted call is over, by itself or with its process. */
  async function stop({ rpc, kill, ended }: ReturnType<typeof startDatabase>): Promise<void> {
    const timer = setTimeout(() => {
      kill();
      const text = 'The query did not stop, so DuckDB was restarted. Tables made with CREATE are gone.';
      host.emit({ type: 'notice', level: 'warning', text });
    }, STOP_GRACE_MS).unref();
    // Calls are answered in turn, so any answer says that the one before is over.
    await rpc
      .call(databaseService, 'run', { text: 'SELECT 1' })
      .catch((error: unknown) => (codeOf(error) === 'SQL_ENDED' ? ended : undefined));
    clearTimeout(timer);
  }

  async function relay<T>(signal: AbortSignal, call: (rpc: Rpc) => Promise<T>): Promise<T> {
    await stopping;
    signal.throwIfAborted();
    if (!database) {
      database = startDatabase(host);
      void database.ended.then(() => {
        database = undefined;
      });
    }
    const used = database;
    return call(used.rpc).finally(() => {
      if (signal.aborted) stopping = stop(used);
    });
  }

  host.client.serve(databaseService, {
    run: (statement, signal) => relay(signal, (rpc) => rpc.call(databaseService, 'run', statement, signal)),
    next: (_, signal) => relay(signal, (rpc) => rpc.call(databaseService, 'next', undefined, signal)),
    spool: (request, signal) => relay(signal, (rpc) => rpc.call(databaseService, 'spool', request, signal)),
  });
  host.client.serve(sqlFilesService, fileHandlers(host));
  host.onStop(() => {
    database?.kill();
    return database?.ended;
  });
}
