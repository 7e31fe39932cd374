import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-submit-'));
afterAll(() => rmSync(cwd, { recursive: true }));

function program(name, text) {
  writeFileSync(join(cwd, name), text);
  return name;
}

test("a TypeScript program gets its imports, its arguments, stdin and the command's flags, which code beats", async () => {
  program('scale.ts', 'export interface Unused {}\nexport const scale = (n: number): number => n * 10');
  const main = program(
    'main.ts',
    `import { readFileSync } from 'node:fs'
     import { createContext, type RDD } from 'tshell'
     import { scale, Unused } from './scale.ts'
     const sc = createContext({ conf: { 'app.name': 'code' } })
     const numbers: RDD<number> = sc.range(Number(readFileSync(0, 'utf8')))
     numbers.map(scale).foreach((n) => console.log(n))
     setTimeout(async () => console.log(await numbers.async.sum(), process.argv.slice(2), sc.master, sc.conf.get('app.name')))`,
  );
  const args = ['submit', '--master', 'local[1]', '--name', 'flag', main, '--master', 'a b'];
  const { code, stdout, stderr } = await runCli(args, { cwd, stdin: '2' });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^\[executor .*\] 0\n\[executor .*\] 10\n1 \[ '--master', 'a b' \] local\[1\] code\n$/);
});

test('a CommonJS program is the main module, has the heap asked for, and sets the exit code', async () => {
  const main = program(
    'main.js',
    `console.log(typeof require('tshell').createContext, require('v8').getHeapStatistics().heap_size_limit < 2 ** 29)
     if (require.main === module) process.exitCode = 9`,
  );
  const result = await runCli(['submit', '--driver-memory', '128m', main], { cwd });
  expect(result).toMatchObject({ code: 9, stdout: 'function true\n' });
});

test('a program that awaits what can never come is told so', async () => {
  const main = program('stuck.ts', `import 'tshell'\nawait new Promise(() => {})`);
  const { code, stderr } = await runCli(['submit', main], { cwd });
  expect(stderr).toMatch(/stuck.ts awaits a promise that nothing is left to settle/);
  expect(code).toBe(1);
});

test('driver.extraNodeOptions reach a submitted program, and get a warning where they come too late', async () => {
  const main = program(
    'title.js',
    `require('tshell').createContext({ conf: JSON.parse(process.argv[2]) }); console.log(process.title)`,
  );
  const flags = ['--master', 'local', '-Ddriver.extraNodeOptions=--title=mine'];
  const [submitted, ...late] = await Promise.all([
    runCli(['submit', ...flags, main, '{}'], { cwd }),
    runCli(['submit', '--master', 'local', main, '{ "driver.extraNodeOptions": "--title=mine" }'], { cwd }),
    runCli([...flags, '-e', '1'], { cwd }),
  ]);
  expect(submitted).toMatchObject({ code: 0, stdout: 'mine\n', stderr: '' });
  for (const result of late)
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('driver.extraNodeOptions has no effect') });
});

test('--modules are found by name', async () => {
  mkdirSync(join(cwd, 'lib'));
  program('lib/seven.ts', 'export default () => 7');
  const main = program(
    'modules.ts',
    "import seven from 'seven'; import { createContext } from 'tshell'; console.log(createContext().range(1).map(seven).first())",
  );
  const result = await runCli(['submit', '--master', 'local', '--modules', 'lib', main], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: '7\n' });
});

test("a failed job is shown at the program's line, and exits with 1", async () => {
  const main = program(
    'bad.ts',
    "import { createContext } from 'tshell'\nconst sc = createContext()\nsc.range(1).map((n: number) => n.a.b).count()",
  );
  const { code, stderr } = await runCli(['submit', '--master', 'local', main], { cwd });
  expect(code).toBe(1);
  expect(stderr).toContain('┌ bad.ts:3:36');
});

test.each([
  ['SIGINT', 'a job', "sc.range(1).foreach(() => { console.log('busy'); for (;;); })", 130],
  ['SIGTERM', 'a wait', "console.log('busy'); setInterval(() => {}, 1000)", 143],
  ['SIGKILL', 'a loop', "console.log('busy'); for (;;);", null],
])('%s during %s leaves no process and no scratch file', async (signal, _, code, expected) => {
  const scratch = mkdtempSync(join(cwd, 'scratch-'));
  const main = program('busy.ts', `const sc = require('tshell').createContext(); sc.waitForExecutors(); ${code}`);
  const cli = startCli(['submit', '--master', 'local', '--conf', `local.dir=${scratch}`, main], { cwd });
  await cli.waitFor('busy');
  expect(readdirSync(scratch)).not.toEqual([]);
  cli.child.kill(signal);
  // This waits for every process that holds the command's stdout.
  expect(await cli.ended).toMatchObject({ code: expected, stderr: '' });
  expect(readdirSync(scratch)).toEqual([]);
});
