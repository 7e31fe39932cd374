/** The user's thread's calls to the driver for SQL. Each blocks, and Ctrl-C cancels it as it does a job. */
import { decodeRows } from '../../codec/rows.ts';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import type { Row } from '../../formats/values.ts';
import { eventService } from '../../plan/events.ts';
import { ask } from '../../rdd/action.ts';
import type { Engine } from '../../rdd/engine.ts';
import { checkRoom } from '../../rdd/jobs.ts';
import { databaseService, type LocalFile, type Statement, type Survey, sqlFilesService } from './api.ts';
import type { Format } from './references.ts';

export class SqlClient {
  private folder: string | undefined;

  constructor(private readonly engine: Engine) {}

  run(text: string, parameters?: Statement['parameters']): void {
    this.engine.run(ask(databaseService, 'run', { text, parameters }));
  }

  /** False if DuckDB refused. */
  attempt(text: string): boolean {
    try {
      this.run(text);
      return true;
    } catch (error) {
      if (codeOf(error) !== 'SQL_FAILED') throw error;
      return false;
    }
  }

  /** The rows of the statement that ran last. */
  rows(): Row[] {
    const rows: Row[] = [];
    for (;;) {
      const batches = this.engine.run(ask(databaseService, 'next', undefined));
      if (batches.length === 0) return rows;
      try {
        checkRoom(
          batches.reduce((sum, { length }) => sum + length, 0),
          rows.length,
        );
      } catch (error) {
        throw new TshellError('RESULT_TOO_LARGE', messageOf(error), {
          remedy: 'Add a LIMIT, or use sql.rdd`…`, which keeps it on disk.',
        });
      }
      for (const bytes of batches) for (const row of decodeRows(bytes)) rows.push(row as Row);
    }
  }

  spool(statement: Statement, folder: string): number {
    return this.engine.run(ask(databaseService, 'spool', { ...statement, folder }));
  }

  /** Without a schema: among the user's own tables and views. */
  hasTable(name: string, schema?: string): boolean {
    const where = schema ? `table_schema = '${schema}'` : 'table_schema IN (SELECT unnest(current_schemas(true)))';
    this.run(`SELECT 1 FROM information_schema.tables WHERE lower(table_name) = lower($name) AND ${where}`, { name });
    return this.rows().length > 0;
  }

  scratch(): string {
    this.folder ??= this.engine.run(ask(sqlFilesService, 'scratch', undefined));
    return this.folder;
  }

  survey(paths: string[], format?: Format): Survey {
    return this.engine.run(ask(sqlFilesService, 'survey', { paths, format }));
  }

  fetch(paths: string[], folder: string): LocalFile[] {
    return this.engine.run(ask(sqlFilesService, 'fetch', { paths, folder }));
  }

  warn(text: string): void {
    this.engine.link.notify(eventService, 'emit', { type: 'notice', level: 'warning', text });
  }
}
