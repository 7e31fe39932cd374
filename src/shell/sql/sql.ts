import { staysHome } from '../../codec/travel.ts';
import { TshellError } from '../../errors/error.ts';
import type { Context } from '../../rdd/context.ts';
import type { RDD } from '../../rdd/rdd.ts';
import { type Query, sessionOf } from './session.ts';
import { templateText } from './tokens.ts';

export interface Sql {
  /**
   * Runs DuckDB on this machine, and gives the rows. After `from` or `join` a value is an RDD, an array or a path;
   * anywhere else it is a parameter.
   * @example sql`select sum(value) as total from ${sc.range(5)} where value > ${2}` // [{ total: 7 }]
   */
  <T = Record<string, unknown>>(text: TemplateStringsArray, ...values: unknown[]): T[];
  /**
   * The same, with the result kept on disk as an RDD, so that it may be larger than memory.
   * @example sql.rdd`select * from range(3)`.count() // 3
   */
  rdd<T = Record<string, unknown>>(text: TemplateStringsArray, ...values: unknown[]): RDD<T>;
}

function queryOf(text: TemplateStringsArray, values: unknown[]): Query {
  if (Array.isArray(text?.raw)) return { parts: text.raw.map(templateText), values };
  throw new TshellError('BAD_SQL', 'sql is a template tag, not a function that takes a string.', {
    remedy: `Write sql\`select … where x > \${limit}\`, with no brackets, so that values stay parameters.`,
  });
}

/**
 * The `sql` template of a context, for programs. At the prompt it is a global.
 * @example const sql = createSql(sc); sql`select 42 as answer` // [{ answer: 42 }]
 */
export function createSql(sc: Context): Sql {
  const rows = (text: TemplateStringsArray, ...values: unknown[]) => sessionOf(sc).rows(queryOf(text, values));
  const rdd = (text: TemplateStringsArray, ...values: unknown[]) => sessionOf(sc).rdd(queryOf(text, values));
  const sql = Object.assign(rows, { rdd }) as Sql;
  staysHome(sql, {
    what: 'sql',
    advice: "SQL runs on the driver's machine. Run the query first, and capture its rows.",
  });
  return sql;
}
