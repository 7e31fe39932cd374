import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-cli-test-'));
afterAll(() => rmSync(cwd, { recursive: true }));
const ONE_CORE = ['--master', 'local[1]'];

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await runCli(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await runCli(['--help'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/--queue.*Examples:/s) });
});

test.each([
  [['--mastr', 'yarn'], 'Did you mean --master?'],
  [['--master', 'spark://host:7077'], 'local[K,F]'],
  [['--master', 'yarn'], 'HADOOP_CONF_DIR'],
  [['--executor-memory', 'lots'], '--executor-memory'],
  [['--conf', 'tshell.executor.memry=1g'], 'Did you mean tshell.executor.memory?'],
  [['-Dnovalue'], 'key=value'],
  [['--deploy-mode', 'cluster'], 'Add --master yarn'],
  [['--keytab', 'a'], '--principal and --keytab go together'],
  [['--minicluster', '--master', 'local'], 'cannot be used with'],
  [['--properties-file', 'missing.conf'], 'no such file'],
  [['-i', 'missing.ts'], 'no such file'],
  [['--jars', 'missing.jar', '-e', '1'], 'missing.jar'],
  [['--master', 'yarn', 'submit', 'a.ts'], "after 'submit'"],
  [['submit', 'app.jar'], '--class'],
  [['submit', 'missing.ts'], 'no such file'],
  [['minicluster', 'restart'], 'unknown command'],
])('%j is refused with exit code 2', async (args, message) => {
  expect(await runCli(args, { cwd })).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('minicluster status and stop, when there is none', async () => {
  const env = { TSHELL_MINICLUSTER_DIR: join(cwd, 'minicluster') };
  expect(await runCli(['minicluster', 'status'], { env })).toMatchObject({ code: 3, stdout: 'stopped\n' });
  expect(await runCli(['minicluster', 'stop'], { env })).toMatchObject({ code: 0, stdout: '' });
});

test('the settings folder, then -i, then -e; flags beat the properties file', async () => {
  const folder = join(cwd, 'settings');
  mkdirSync(folder);
  writeFileSync(join(folder, 'tshell-defaults.conf'), 'spark.master local[1]\nspark.app.name a\nspark.sql.x 1\n');
  writeFileSync(join(folder, 'startup.ts'), 'const a: number = 1');
  writeFileSync(join(cwd, 'my init.ts'), 'const b = a + 1');
  const args = [
    '--verbose',
    '--name',
    'b',
    '-Dshell.maxRows=7',
    '-i',
    'my init.ts',
    '-e',
    '[b, sc.master]',
    '-e',
    '_[0]',
  ];
  const { code, stdout, stderr } = await runCli(args, { cwd, env: { TSHELL_CONF_DIR: folder } });
  expect({ code, stdout }).toEqual({ code: 0, stdout: "[ 2, 'local[1]' ]\n2\n" });
  expect(stderr).toContain('app.name=b  (--name)\n');
  expect(stderr).toContain('shell.maxRows=7  (-D)\n');
  expect(stderr).toContain(`master=local[1]  (${folder}/tshell-defaults.conf)\n`);
  expect(stderr.match(/spark\.sql\.x/g)).toHaveLength(1);
});

describe('piped input', () => {
  test('the first failed cell ends the run', async () => {
    const result = await runCli(ONE_CORE, { stdin: '1\nnope\n2\n' });
    expect(result).toMatchObject({ code: 1, stdout: '1\n', stderr: expect.stringContaining('nope is not defined') });
  });

  test('--keep-going runs the rest, up to :quit, and still fails', async () => {
    const result = await runCli([...ONE_CORE, '--keep-going'], { stdin: 'nope\n2\n:quit\n3\n' });
    expect(result).toMatchObject({ code: 1, stdout: '2\n' });
  });

  test('cells go on after sc.stop(), and process.exit sets the exit code', async () => {
    const result = await runCli(ONE_CORE, { stdin: 'sc.stop()\n1\nprocess.exit(7)\n2\n' });
    expect(result).toMatchObject({ code: 7, stdout: '1\n', stderr: '' });
  });

  test('--driver-memory limits the heap, and running out of it is explained', async () => {
    const stdin = 'const all = []\nfor (;;) all.push(new Array(1e5).fill(0.5))\n';
    const result = await runCli([...ONE_CORE, '--driver-memory', '128m'], { stdin });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('--driver-memory') });
  });
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s during a job ends tshell and its executors with %i', async (signal, code) => {
  const cli = startCli([
    ...ONE_CORE,
    '-e',
    "sc.range(1).foreach(() => { console.log('pid', process.pid); for (;;); })",
  ]);
  const [, pid] = await cli.until(() => /pid (\d+)\n/.exec(cli.output.stdout), 'the task ran');
  cli.child.kill(signal);
  expect(await cli.ended).toMatchObject({ code, stderr: '' });
  expect(() => process.kill(Number(pid), 0)).toThrow('ESRCH');
});

test('a reader that leaves ends the run quietly', async () => {
  const cli = startCli([...ONE_CORE, '-e', "for (;;) console.log('y')"]);
  await cli.waitFor('y\n');
  cli.child.stdout.destroy();
  expect(await cli.ended).toMatchObject({ code: 141, stderr: '' });
});
