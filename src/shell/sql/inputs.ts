/**
 * What a query reads from outside becomes a view in a schema of its own, with a folder of the same name for its files.
 * CSV and JSON come through tshell's readers, so SQL sees the rows that `sc.csv` and `sc.json` give; DuckDB reads Parquet.
 */
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../errors/error.ts';
import { isRdd } from '../../rdd/action-base.ts';
import { badArgument } from '../../rdd/arguments.ts';
import type { Context } from '../../rdd/context.ts';
import type { RDD } from '../../rdd/rdd.ts';
import type { SqlClient } from './client.ts';
import { type Column, columnsOf } from './columns.ts';
import { quotePath, quotePaths, readingJson, readingParquet, readingTranscript } from './readers.ts';
import type { Reference } from './references.ts';
import { stageRdd, stageRows, stageTranscript } from './staging.ts';
import { quoteName } from './tokens.ts';

/** Files stay loaded for later queries, until this many others have been used. */
const FILES_KEPT = 8;
/** DuckDB takes twice this much memory for each thread, so it is raised only for rows that need it. */
const LINE_BYTES = 2 ** 22;
const MAX_LINE_BYTES = 2 ** 29;

export class Inputs {
  /** Schemas to drop when the query is over, or after Ctrl-C, when the next begins. */
  private readonly passing = new Set<string>();
  /** Least recently used first. */
  private readonly kept = new Set<string>();
  /** Schemas that a view or a macro of the user's may rest on. */
  private readonly pinned = new Set<string>();
  private readonly used = new Set<string>();
  /** Views of this query that have no rows, and so no known columns, with the columns given to them so far. */
  private readonly blanks = new Map<string, Set<string>>();
  /** Schemas whose view reads a transcript each time, with the step that loads it. That pays from the second use on. */
  private readonly unloaded = new Map<string, () => void>();

  constructor(
    private readonly sc: Context,
    private readonly client: SqlClient,
  ) {}

  /** The SQL name of a table with these rows. */
  ofRows(rows: unknown, alias: string): string {
    if (typeof rows !== 'object' || !rows || !(Symbol.iterator in rows)) {
      throw badArgument('sql', 'an RDD, an array or a path where a table goes', rows);
    }
    return this.load(this.newSchema(), alias, rows as Iterable<unknown>);
  }

  ofFiles({ paths, format: given, options }: Reference & { kind: 'files' }): string {
    const { format, fingerprint } = this.client.survey(paths, given);
    const alias = /([^/.?]+)[^/]*\/*$/.exec(paths[0].replace(/\?.*=.*/, ''))?.[1] ?? 'files';
    const key =
      fingerprint &&
      createHash('sha256')
        .update(JSON.stringify([fingerprint, format, options, alias]))
        .digest('hex');
    const schema = key ? `files_${key.slice(0, 12)}` : this.newSchema();
    const view = `${schema}.${quoteName(alias)}`;
    this.used.add(schema);
    // A ROLLBACK or a restart may have taken it away, so the database is asked.
    if (this.client.hasTable(alias, schema)) {
      this.unloaded.get(schema)?.();
      this.unloaded.delete(schema);
    } else {
      // What a ROLLBACK or an interrupted query left would stand in the way.
      rmSync(this.folderOf(schema), { recursive: true, force: true });
      if (!this.pinned.has(schema)) this.passing.add(schema);
      if (format !== 'parquet')
        this.load(schema, alias, format === 'csv' ? this.sc.csv(paths, options) : this.sc.json(paths));
      else this.define(schema, view, readingParquet(this.client.fetch(paths, this.folderOf(schema))));
    }
    if (key && !this.blanks.has(view)) {
      this.passing.delete(schema);
      this.kept.delete(schema);
      this.kept.add(schema);
    }
    return view;
  }

  /** The same files on this machine, as an argument for one of DuckDB's own readers. */
  ofPaths({ paths, asList }: Reference & { kind: 'paths' }): string {
    const local = this.client.fetch(paths, this.folderOf(this.newSchema())).map(({ path }) => path);
    return asList || local.length > 1 ? quotePaths(local) : quotePath(local[0]);
  }

  /** An empty input has whichever columns the query asks of it. False if that cannot be what is missing. */
  addBlankColumn(name: string): boolean {
    const lacking = [...this.blanks].find(([, columns]) => !columns.has(name.toLowerCase()));
    if (!lacking) return false;
    const [view, columns] = lacking;
    columns.add(name.toLowerCase());
    const selected = [...columns].map((column) => `NULL AS ${quoteName(column)}`);
    this.client.run(`CREATE OR REPLACE VIEW ${view} AS SELECT ${selected.join(', ')} WHERE false`);
    return true;
  }

  /** Keeps what the query has used so far for the rest of the session. */
  pin(): void {
    for (const schema of this.used) this.pinned.add(schema);
  }

  release(): void {
    const surplus = [...this.kept].slice(0, -FILES_KEPT);
    for (const schema of [...this.passing, ...surplus]) {
      if (!this.pinned.has(schema)) {
        rmSync(this.folderOf(schema), { recursive: true, force: true });
        // It waits while a transaction of the user's has failed, which must be left for them to roll back.
        if (!this.client.attempt(`DROP SCHEMA IF EXISTS ${schema} CASCADE`)) continue;
      }
      this.passing.delete(schema);
      this.kept.delete(schema);
      this.unloaded.delete(schema);
    }
    this.used.clear();
    this.blanks.clear();
  }

  private folderOf(schema: string): string {
    return join(this.client.scratch(), schema);
  }

  private newSchema(): string {
    const schema = `rows_${randomUUID().slice(0, 8)}`;
    this.passing.add(schema);
    this.used.add(schema);
    return schema;
  }

  private define(schema: string, view: string, query: string): string {
    this.client.run(`CREATE SCHEMA IF NOT EXISTS ${schema}; CREATE OR REPLACE VIEW ${view} AS ${query}`);
    return view;
  }

  private load(schema: string, alias: string, rows: Iterable<unknown>): string {
    const [folder, view] = [this.folderOf(schema), `${schema}.${quoteName(alias)}`];
    const table = `${schema}.${quoteName(`${alias} rows`)}`;
    const transcript = isRdd(rows) ? stageTranscript(rows as RDD<unknown>, folder) : undefined;
    const shape = transcript?.shape ?? (isRdd(rows) ? stageRdd(rows as RDD<unknown>, folder) : stageRows(rows, folder));
    const files = readdirSync(folder)
      .filter((name) => name.startsWith('part-'))
      .sort()
      .map((name) => join(folder, name))
      .filter((file) => statSync(file).size > 0);
    if (files.length === 0) {
      this.blanks.set(view, new Set());
      return this.define(schema, view, 'SELECT NULL AS value WHERE false');
    }
    const columns = columnsOf(shape, (path, why) => this.client.warn(`SQL takes ${alias}.${path} as text: ${why}.`));
    const selected = columns.map(({ name, type }) => `${type ? '' : 'NULL AS '}${quoteName(name)}`);
    const over = (source: string) =>
      this.define(schema, view, `SELECT ${selected.join(', ') || 'NULL AS value'} FROM ${source}`);
    if (!transcript) {
      this.loadJson(schema, table, columns, files);
      rmSync(folder, { recursive: true });
      return over(table);
    }
    const reading = readingTranscript(columns, files, transcript);
    // The files stay, as a ROLLBACK may bring back the view that reads them.
    this.unloaded.set(schema, () => {
      this.client.run(`CREATE OR REPLACE TABLE ${table} AS ${reading}`);
      over(table);
    });
    return over(`(${reading})`);
  }

  private loadJson(schema: string, table: string, columns: readonly Column[], files: readonly string[]): void {
    for (let lineBytes = LINE_BYTES; ; lineBytes *= 4) {
      try {
        const reading = readingJson(columns, files, lineBytes);
        this.client.run(`CREATE SCHEMA IF NOT EXISTS ${schema}; CREATE TABLE ${table} AS ${reading}`);
        return;
      } catch (error) {
        const isTooLong = codeOf(error) === 'SQL_FAILED' && /maximum_object_size/.test(String(error).split('\n')[0]);
        if (!isTooLong || lineBytes > MAX_LINE_BYTES) throw error;
      }
    }
  }
}
