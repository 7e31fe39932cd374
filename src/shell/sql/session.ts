/** Runs SQL for one context: puts parameters and tables in the place of what a query refers to, and sends it. */
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import type { Row } from '../../formats/values.ts';
import { isRdd, lineageOf } from '../../rdd/action-base.ts';
import type { Context } from '../../rdd/context.ts';
import type { RDD } from '../../rdd/rdd.ts';
import { schemeOf } from '../../storage/locate.ts';
import type { Parameter, Statement } from './api.ts';
import { SqlClient } from './client.ts';
import { Inputs } from './inputs.ts';
import { bind } from './parameters.ts';
import { definesName, findReferences, type Reference } from './references.ts';
import { is, type Token, tokenize } from './tokens.ts';

export interface Query {
  /** The text around the values. */
  readonly parts: readonly string[];
  readonly values: readonly unknown[];
  /** For `:sql`, in which a table's name may be a variable's. */
  readonly variables?: ReadonlyMap<string, unknown>;
}

const OWN_CSV_READER =
  "DuckDB's own CSV reader is reading this file, and guesses headers, types, dates and encodings differently from " +
  `sc.csv. For tshell's reader, write from \${sc.csv(path, options)}.`;

const MISSING_COLUMN = /^Binder Error: (?:Referenced column|Column|.* does not have a column named) "(.*?)"/;

/** DuckDB would take the address for a local folder's name. */
function checkCopyTarget(tokens: readonly Token[], values: readonly unknown[]): void {
  const target = is(tokens[0], 'copy') ? tokens.findLast((_, at) => is(tokens[at - 1], 'to')) : undefined;
  const scheme = schemeOf(String(target?.kind === 'value' ? values[target.index] : target?.meaning));
  if (scheme === undefined || scheme === 'file') return;
  throw new TshellError('BAD_SQL', `COPY writes only on this machine, and not to ${scheme}:.`, {
    remedy: 'Use sql.rdd`select …`.saveAsParquet(path), or another of the saves.',
  });
}

export class SqlSession {
  private readonly client: SqlClient;
  private readonly inputs: Inputs;

  constructor(private readonly sc: Context) {
    this.client = new SqlClient(lineageOf(sc.emptyRDD()).engine);
    this.inputs = new Inputs(sc, this.client);
  }

  /** The rows of the last statement. */
  rows(query: Query): Row[] {
    return this.execute(query, ({ text, parameters }) => {
      this.client.run(text, parameters);
      return this.client.rows();
    });
  }

  rdd(query: Query): RDD<Row> {
    const folder = join(this.client.scratch(), `result_${randomUUID()}`);
    const count = this.execute(query, (statement) => this.client.spool(statement, folder));
    return count > 0 ? this.sc.objectFile<Row>(`file://${folder}`) : this.sc.emptyRDD<Row>();
  }

  private execute<R>(query: Query, finish: (statement: Statement) => R): R {
    const statements = tokenize(query.parts);
    const last = statements.pop();
    if (!last) throw new TshellError('BAD_SQL', 'The query is empty.');
    // Ctrl-C runs no `finally`, so the last query may have left something.
    this.inputs.release();
    const tables = new Map<unknown, string>();
    try {
      for (const tokens of statements) {
        this.send(this.rewrite(tokens, query, tables), ({ text, parameters }) => this.client.run(text, parameters));
      }
      return this.send(this.rewrite(last, query, tables), finish);
    } catch (error) {
      if (codeOf(error) === 'BAD_ROW')
        (error as Error).message = messageOf(error).replace('Cannot save', 'SQL cannot take');
      throw error;
    } finally {
      this.inputs.release();
    }
  }

  private send<R>(statement: Statement, how: (statement: Statement) => R): R {
    for (;;) {
      try {
        return how(statement);
      } catch (error) {
        const missing = MISSING_COLUMN.exec(messageOf(error))?.[1];
        if (missing === undefined || !this.inputs.addBlankColumn(missing)) throw error;
      }
    }
  }

  /** `tables` has the rows that are loaded already, so that an RDD named twice is computed once. */
  private rewrite(tokens: readonly Token[], { values, variables }: Query, tables: Map<unknown, string>): Statement {
    const { inputs, client } = this;
    checkCopyTarget(tokens, values);
    const parameters: Record<string, Parameter> = {};
    const tableOf = (rows: unknown, alias: string): string => {
      const table = tables.get(rows) ?? inputs.ofRows(rows, alias);
      tables.set(rows, table);
      return table;
    };
    const textFor = (reference: Reference): string | undefined => {
      switch (reference.kind) {
        case 'parameter': {
          const name = `value${reference.index + 1}`;
          const { text, parameter } = bind(values[reference.index], name);
          if (parameter !== undefined) parameters[name] = parameter;
          return text;
        }
        case 'rows': {
          const table = tableOf(values[reference.index], `input${reference.index + 1}`);
          return reference.asSubquery ? `(FROM ${table})` : table;
        }
        case 'files':
          return inputs.ofFiles(reference);
        case 'paths':
          if (reference.isCsv) client.warn(OWN_CSV_READER);
          return reference.paths.length > 0 ? inputs.ofPaths(reference) : undefined;
        case 'name': {
          const { name } = reference;
          const value = variables?.get(name);
          const hasRows = typeof value === 'object' && value !== null && Symbol.iterator in value;
          if (!hasRows || definesName(tokens, name) || client.hasTable(name)) return undefined;
          return tableOf(value, name);
        }
      }
    };
    const texts = tokens.map(({ lead, text }) => lead + text);
    for (const reference of findReferences(tokens, values, isRdd)) {
      const text = textFor(reference);
      if (text === undefined) continue;
      const { from, to } = reference;
      texts.fill('', from, to)[from] = `${tokens[from].lead || ' '}${text}${tokens[to]?.lead === '' ? ' ' : ''}`;
    }
    if (is(tokens[0], 'create', 'prepare') && !tokens.slice(1, 5).some((token) => is(token, 'table'))) inputs.pin();
    return { text: texts.join(''), parameters: Object.keys(parameters).length > 0 ? parameters : undefined };
  }
}

const sessions = new WeakMap<Context, SqlSession>();

export function sessionOf(sc: Context): SqlSession {
  const session = sessions.get(sc) ?? new SqlSession(sc);
  sessions.set(sc, session);
  return session;
}
