// The sandbox as someone at the prompt meets it. The same cases run locally and on YARN.
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { project } from '../deps/modules/project.ts';
import { startShell } from '../support/cli.ts';
import { resultsOf } from './cells.ts';

/** Gives the shell, for cases of the caller's own. */
export function sandboxCases(args, env, { alsoAllowed = [], afterEnd = async (_applicationId) => {} } = {}) {
  const cwd = project({ 'open/words.txt': 'a b a\n', 'closed.txt': 'private\n' });
  symlinkSync(join(cwd, 'closed.txt'), join(cwd, 'open/link'));
  const url = `file://${cwd}`;
  const allowed = [`${url}/open`, ...alsoAllowed];
  const shell = startShell([...args, '--sandbox', `-Dsandbox.allow=${allowed}`], { cwd, env, marksWithConsole: true });
  const resultOf = resultsOf(shell);

  afterAll(async () => {
    const id = await resultOf('sc.applicationId');
    await shell.end();
    await afterEnd(id);
  });

  test('neither cells nor tasks have the process, modules, the network, Java or SQL', async () => {
    const [here, there] =
      await resultOf(`const kinds = () => [typeof process, typeof require, typeof fetch, typeof Java, typeof sql]
      void 0;
      [kinds(), sc.range(1).map(kinds).first()]`);
    expect([...here, ...there]).toEqual(Array(10).fill('undefined'));
  });

  test('closures, classes, shuffles and shared values work', async () => {
    const cells = `const URL = 2, names = new Map([[0, 'even'], [1, 'odd']]), { sqrt } = Math
      class Box { #v; constructor(v) { this.#v = v } get v() { try { return this.#v } catch (e) { return 0 } } }
      class Sum extends Box { #n = 1; plus(o) { return new Sum(this.v + o.v * this.#n) } }
      const seen = sc.accumulator(0), step = sc.broadcast({ by: 1 })
      const sums = sc.range(0, 4, 1, 2).map(n => (seen.add(step.value.by), [new Box(names.get(n % URL)), new Sum(sqrt(n * n))])).reduceByKey((a, b) => a.plus(b)).collect();
      [seen.value, sums.map(([key, sum]) => [key.v, sum.v, sum instanceof Sum]).sort()]`;
    expect(await resultOf(cells)).toEqual([
      4,
      [
        ['even', 2, true],
        ['odd', 4, true],
      ],
    ]);
  });

  test("a task's output and its failing line reach the prompt", async () => {
    const { stdout, stderr } = await shell.run(`sc.range(1).foreach(x => { console.log(new Set([x])); x.a.b })`);
    expect(stdout).toMatch(/\[executor \d, task \d+\.\d\] Set\(1\) \{ 0 \}/);
    expect(stderr).toMatch(/reading 'b'.*<cell\d+>:1:59/s);
  });

  test('files under sandbox.allow can be read and written', async () => {
    const cells = `sc.textFile(['${url}/open/words.txt']).flatMap(l => l.split(' ')).distinct().map(word => ({ word, at: new Date(0) })).saveAsCsv('${url}/open/out')
      sc.csv('${url}/open/out').map(row => [row.word, +row.at]).collect().sort()`;
    expect(await resultOf(cells)).toEqual([
      ['a', 0],
      ['b', 0],
    ]);
  });

  test.each(
    [
      `sc.textFile('${url}/closed.txt').count()`,
      `sc.textFile('${url}/open/../closed.txt').count()`,
      `sc.textFile('${url}/open/link').count()`,
      `sc.range(1).saveAsTextFile('${url}/made')`,
      `sc.fs.rm('${url}/closed.txt')`,
      `sc.range(1).pipe('cat')`,
      `sc.addFile('closed.txt')`,
      `import fs from 'node:fs'`,
      ':npm ./open',
      ':sql select 1',
      ':load closed.txt',
      ':save made',
    ].map((cell) => [cell.replace(url, ''), cell]),
  )('%s is refused', async (_, cell) => {
    expect((await shell.run(cell)).stderr).toContain('is not available in the sandbox');
    expect([existsSync(join(cwd, 'closed.txt')), existsSync(join(cwd, 'made'))]).toEqual([true, false]);
  });

  return shell;
}
