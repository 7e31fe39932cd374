import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { identify, isAlive } from '../../../src/minicluster/processes.ts';
import { startShell } from '../../support/cli.ts';
import { folderWith } from '../../support/files.ts';
import { openTerminal } from '../../support/terminal.ts';

// The last test kills this shell, which then cannot remove its own scratch folder.
const TMPDIR = mkdtempSync(join(tmpdir(), 'tshell-sql-'));
const shell = startShell(['--master', 'local[1]'], { env: { TMPDIR } });
afterAll(async () => {
  await shell.end();
  rmSync(TMPDIR, { recursive: true, force: true, maxRetries: 5 });
});

const databasePid = (parent) => Number(execFileSync('pgrep', ['-P', String(parent), '-f', 'sql-process']));

test(':sql takes variables as tables and ${…} as parameters, and prints a table', async () => {
  const { stdout } =
    await shell.run(`const sales = sc.parallelize([{ city: 'Oslo', n: 2 }, { city: 'Rome', n: 5 }]), least = 1
const names = new Map([['Rome', 'Roma']])
:sql select names.value as name, n from sales join names on city = key where n > \${least + 1}`);
  expect(stdout).toMatch(/name\W+n\W+Roma\W+5/);
});

test("a query's own names and the database's tables come before variables", async () => {
  const { stdout } = await shell.run(`const a = ['variable'], b = a
:sql create table b as select 'table' as y
:sql with a as (select 'query' as x) select x || '+' || y as found from a, b`);
  expect(stdout).toContain('query+table');
});

test("says when a column becomes text, and when DuckDB's CSV reader is used", async () => {
  const path = `${folderWith({ 'a.csv': 'a\n1\n' })}/a.csv`;
  const { stderr } = await shell.run(`sql\`from \${[1, 'x']}, read_csv('${path}', all_varchar = true)\``);
  expect(stderr).toContain('SQL takes input1.value as text: it holds number and string values.');
  expect(stderr).toContain("DuckDB's own CSV reader");
});

test(':sql draws a plan as it is', async () => {
  expect((await shell.run(':sql explain select 1')).stdout).toMatch(/^│ +PROJECTION +│$/m);
});

test('sql in a task is refused with advice', async () => {
  expect((await shell.run('sc.range(1).map(() => sql`select 1`).collect()')).stderr).toContain(
    "SQL runs on the driver's machine",
  );
});

test('Ctrl-C stops a query, and keeps variables and, unless it must use force, tables', async () => {
  const terminal = await openTerminal(['--master', 'local[1]']);
  onTestFinished(() => terminal.close());
  await terminal.run('const n = 40; sql`create table t as select 2 as two`');
  // The file appears once the query is running.
  const mark = `${folderWith()}/running.csv`;
  await terminal.start(`:sql copy (from range(1e15::bigint) where range % 1e13 = 0) to '${mark}'`);
  await expect.poll(() => existsSync(mark), { timeout: 120_000 }).toBe(true);
  terminal.press('ctrl-c');
  expect(await terminal.run('sql`select two + ${n} as answer from t`')).toMatch(/answer\W+42/);

  // A frozen process stands for a step that never looks up.
  process.kill(databasePid(terminal.pid), 'SIGSTOP');
  await terminal.start('console.log(6 * 7 + "!"); sql`select 1`');
  await terminal.waitFor('42!');
  terminal.press('ctrl-c');
  expect(await terminal.run('sql`select 3 + ${n} as answer`')).toMatch(/answer\W+43/);
  await terminal.waitFor('DuckDB was restarted');
});

test('the variables outlive a crash of DuckDB, and DuckDB does not outlive the shell', async () => {
  await shell.run('const before = sql`select 42 as n`');
  const first = identify(databasePid(shell.child.pid));
  process.kill(first.pid, 'SIGKILL');
  await expect
    .poll(async () => (await shell.run('sql`select n + 1 as n from ${before}`')).stdout, { timeout: 60_000 })
    .toContain('43');
  const second = identify(databasePid(shell.child.pid));
  shell.child.kill('SIGKILL');
  await expect.poll(() => isAlive(second), { timeout: 60_000 }).toBe(false);
});
