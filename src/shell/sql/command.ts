import { refuseInSandbox } from '../../config/sandbox.ts';
import { type Command, usageError } from '../commands/command.ts';
import { sessionOf } from './session.ts';

/** Cuts text at each `${…}`, as a template literal would. Backslashes mean what they mean to SQL. */
export function splitTemplate(text: string): { parts: string[]; expressions: string[] } {
  const [parts, expressions]: string[][] = [[], []];
  let [from, depth] = [0, 0];
  for (const { 0: sign, index } of text.matchAll(/\$?\{|\}/g)) {
    if (depth === 0 && sign !== '${') continue;
    depth += sign === '}' ? -1 : 1;
    const [opens, closes] = [depth === 1 && sign !== '}', depth === 0];
    if (!opens && !closes) continue;
    (opens ? parts : expressions).push(text.slice(from, index));
    from = index + sign.length;
  }
  if (depth > 0) throw usageError(sqlCommand, `A \${ in the query is never closed.`);
  return { parts: [...parts, text.slice(from)], expressions };
}

export const sqlCommand: Command = {
  name: 'sql',
  usage: 'QUERY',
  summary: 'Runs SQL on this machine, over variables and files',
  details: [
    `A table is a variable that holds an RDD or an array, or a path in quotes. \${…} is a parameter.`,
    '  :sql select city, sum(amount) from sales group by all',
    `  :sql from 'hdfs:///data/sales.csv' where amount > \${limit}`,
  ].join('\n'),
  async run(argument, shell) {
    refuseInSandbox(shell.thread.environment.settings, 'SQL');
    if (!argument) throw usageError(sqlCommand, 'There is no query.');
    const { parts, expressions } = splitTemplate(argument);
    const { value: values } = expressions.length
      ? await shell.evaluate(`[${expressions.map((code) => `(${code})`)}]`)
      : { value: [] };
    const rows = sessionOf(shell.sc).rows({ parts, values: values as unknown[], variables: shell.variables() });
    // A plan is a drawing, which a table's cell would put on one line.
    return rows[0]?.explain_key ? shell.say(rows.map((row) => row.explain_value).join('\n')) : rows;
  },
};
