import { afterAll, expect } from 'vitest';
import { runCli, startShell } from '../support/cli.ts';
import { past } from './page.ts';

const shell = startShell(['--master', 'local', '-Dui.port=0']);
afterAll(() => shell.end());
const inTask = (code) => shell.run(`sc.range(0, 1, 1, 1).foreach(() => { ${code} })`);

past("lines a second that one core's tasks print", async () => {
  const flood = 'sc.range(0, 5000, 1, 1).foreach(n => console.log("line", n))';
  const { stdout, stderr } = await runCli(['--master', 'local', '-Dtask.outputRate=1', '-e', flood]);
  expect(stdout).toContain('line 9\n');
  const held = [...(stdout + stderr).matchAll(/([\d,]+) (?:more )?lines?\b.*\blog/g)].map(([, count]) =>
    Number(count.replace(',', '')),
  );
  expect(
    held.reduce((a, b) => a + b, stdout.match(/line \d+$/gm).length),
    stdout + stderr,
  ).toBe(5000);
});

past('characters in a line that a task prints', async (limit) => {
  const { stdout } = await inTask(`console.log('x'.repeat(${limit + 1}))`);
  expect(stdout).toContain(` ${'x'.repeat(limit)}… (the whole line is in`);
});

past('rows of a printed table', async (limit) => {
  const { stdout } = await shell.run(`Array.from({ length: ${limit + 7} }, () => ({ a: 'row!' }))`);
  expect(stdout.match(/row!/g)).toHaveLength(limit);
  expect(stdout).toContain(String(limit + 7));
});

past("characters of the record in a task's error", async (limit) => {
  const row = "Object.fromEntries(Array.from({ length: 200 }, (_, i) => ['field' + i, i]))";
  const { stderr } = await shell.run(`sc.parallelize([${row}]).foreach(row => row.a.b)`);
  expect(/record: (.*)…/.exec(stderr)[1]).toHaveLength(limit);
});

past("causes of a task's error", async (limit) => {
  const chain = `let error; for (let i = 0; i < ${limit + 5}; i++) error = new Error('', { cause: error }); throw error`;
  const count = 'let causes = 0; for (; error.cause; error = error.cause) causes++; console.log(causes)';
  const { stdout } = await shell.run(`try { sc.range(1).foreach(() => { ${chain} }) } catch (error) { ${count} }`);
  expect(stdout).toBe(`${limit}\n`);
});

past('stack frames shown at the prompt', async (limit) => {
  const chain = Array.from({ length: limit + 5 }, (_, i) => `function f${i}() { f${i + 1}() }`).join('\n');
  const { stderr } = await shell.run(`{ Error.stackTraceLimit = 50; ${chain}; f0() }`);
  expect(stderr.match(/^ +at /gm)).toHaveLength(limit);
  expect(stderr).toMatch(/… \d+ more/);
});

past('characters of an error in the pages and the event log', async (limit) => {
  await inTask(`throw new Error('~'.repeat(${limit * 2}))`);
  const { stdout } = await shell.run(
    "Math.max(...(await (await fetch(sc.uiUrl + 'jobs')).text()).match(/~+/g).map(run => run.length))",
  );
  expect(Number(stdout)).toBe(limit);
});

past('finished jobs in `:jobs`', async (limit) => {
  const { stdout } = await shell.run(`for (let i = 0; i <= ${limit}; i++) sc.range(1).sum()\n:jobs`);
  expect(stdout.match(/\bsum\b/g)).toHaveLength(limit);
});
