// tshell submit with a jar.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { identify, isAlive } from '../../src/minicluster/processes.ts';
import { runCli, startCli } from '../support/cli.ts';
import { compileJars } from '../support/jars.ts';
import { programs } from './programs.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-main-'));
beforeAll(() => compileJars(cwd, programs));
afterAll(() => rmSync(cwd, { recursive: true }));

const submit = ['submit', '--master', 'local[1]', '--jars', 'words.jar'];

test("the manifest's main class gets its arguments, stdin, --jars and heap, and gives its exit code", async () => {
  const result = await runCli([...submit, '--driver-memory', '200m', 'program.jar', '7', '--two words'], {
    cwd,
    stdin: 'x',
  });
  expect(result).toMatchObject({ code: 7, stdout: 'hello [7, --two words] stdin 120 small heap\n' });
});

test('an exception in main fails the command with its stack', async () => {
  const { code, stderr } = await runCli([...submit, '--class', 'p.Program', 'program.jar', 'seven'], { cwd });
  expect(stderr).toMatch(/NumberFormatException[\s\S]*at p.Program.main/);
  expect(code).toBe(1);
});

test.each([
  [['words.jar'], 'words.jar has no Main-Class in its manifest'],
  [['--class', 'p.Program', 'job.ts'], '--class goes with a jar'],
  [['--class', 'p.Program', 'none.jar'], 'none.jar does not exist'],
])('%j is a usage error', async (args, message) => {
  expect(await runCli([...submit, ...args], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test('the JVM ends when the command is killed', async () => {
  const cli = startCli([...submit, '--class', 'p.Sleeper', 'program.jar'], { cwd, env: { TMPDIR: cwd } });
  const [, pid] = await cli.until(() => /^(\d+)@/.exec(cli.output.stdout), 'the pid');
  const jvm = identify(Number(pid));
  expect(isAlive(jvm)).toBe(true);
  cli.child.kill('SIGKILL');
  await vi.waitUntil(() => !isAlive(jvm), 120_000);
});
