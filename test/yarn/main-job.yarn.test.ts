// The whole path as a user takes it: the real binary in a terminal, against real daemons.
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { decodeCredentials } from '../../src/hadoop/security/credentials.ts';
import { createSecret, dial } from '../../src/net/channel.ts';
import { applicationReport, hdfsScratch, listHdfs, nodesDir, putHdfs, removeHdfs } from '../support/cluster.ts';
import { openTerminal } from '../support/terminal.ts';
import { expectCleanEnd, ownProcesses, portsOf, stagingFolder, yarnLaunch } from '../support/yarn-shell.ts';

const launch = yarnLaunch(['--num-executors', '2']);
const scratch = hdfsScratch('words');
const local = mkdtempSync(join(tmpdir(), 'tshell-main-job-'));
let terminal;
let id;

beforeAll(async () => {
  await putHdfs(`${scratch}/words.txt`, 'the quick brown fox and the lazy dog\n'.repeat(1000), { blockSize: 8192 });
  terminal = await openTerminal(launch.args, { ...launch.options, columns: 160, rows: 50 });
  await terminal.run('sc.waitForExecutors(2).length');
  [{ id }] = await launch.submitted();
});

afterAll(async () => {
  await terminal?.close();
  await removeHdfs(scratch);
  rmSync(local, { recursive: true });
  await launch.expectNoLeaks();
});

const environmentOf = (pid) =>
  Object.fromEntries(
    readFileSync(`/proc/${pid}/environ`, 'utf8')
      .split('\0')
      .map((entry) => entry.split(/=(.*)/s)),
  );

test('counts the words of an HDFS file of several blocks, on both NodeManagers', async () => {
  await terminal.run(`const lines = sc.textFile('hdfs://${scratch}/words.txt')`);
  expect(await terminal.run('lines.getNumPartitions()')).toMatch(/^5$/m);
  const counts =
    "lines.flatMap(l => l.split(' ')).map(w => [w, 1]).reduceByKey((a, b) => a + b).collect().sort().join(' ')";
  expect(await terminal.run(counts)).toContain('and,1000 brown,1000 dog,1000 fox,1000 lazy,1000 quick,1000 the,2000');
  const nodes = 'new Set(lines.map(() => `${process.env.NM_HOST}:${process.env.NM_PORT}`).collect()).size';
  expect(await terminal.run(nodes)).toMatch(/^2$/m);
});

test('shows what a task prints while the job is still running', async () => {
  const gate = join(local, 'gate');
  await terminal.run("import { existsSync } from 'node:fs'");
  await terminal.start(
    `sc.range(0, 1, 1, 1).map(async n => { console.log('task', 'waits'); while (!existsSync('${gate}')) await new Promise(r => setTimeout(r, 20)); return 'job ' + 'ended' }).first()`,
  );
  await terminal.waitFor(/\[executor \d, task \d+\.0\] task waits/);
  expect(terminal.text()).not.toContain('job ended');
  writeFileSync(gate, '');
  await terminal.waitFor('job ended');
});

test('Ctrl-C cancels a task that never yields, and keeps the variables and the executors', async () => {
  await terminal.start("sc.range(0, 1, 1, 1).foreach(() => { console.log('task', 'spins'); while (true); })");
  await terminal.waitFor('task spins');
  terminal.press('ctrl-c');
  await terminal.ready();
  expect(await terminal.run('`${lines.count()} on ${sc.executors().length}`')).toContain('1000 on 2');
});

test('a file added mid-way is read in tasks on both executors', async () => {
  writeFileSync(join(local, 'note.txt'), 'shipped');
  await terminal.run(`:file ${join(local, 'note.txt')}`);
  await terminal.run("import { readFileSync } from 'node:fs'");
  const read = "sc.onExecutors(() => readFileSync(Files.get('note.txt'), 'utf8')).join('+')";
  expect(await terminal.run(read)).toContain('shipped+shipped');
});

test('the containers run the staged Node and no JVM', async () => {
  const programs = ownProcesses(id).map(({ pid }) => basename(readlinkSync(`/proc/${pid}/exe`)));
  expect(programs).toEqual(Array(3).fill(expect.stringMatching(/^node-[0-9a-f]{32}$/)));
  expect(await listHdfs(stagingFolder)).toContain(id);
});

test('the AM and the executors refuse a connection without the secret, which is only in the credentials', async () => {
  for (const { pid, containerId } of ownProcesses(id)) {
    const env = environmentOf(pid);
    const { secrets, tokens } = decodeCredentials(readFileSync(env.HADOOP_TOKEN_FILE_LOCATION));
    const secret = secrets.get('tshell.secret');
    // The AM also has a port for its web pages, and the kernel lists them in any order.
    const admitting = async (key) => {
      const dials = portsOf(pid).listening.map(async (port) => (await dial({ host: env.NM_HOST, port }, key)).close());
      return (await Promise.allSettled(dials)).filter(({ status }) => status === 'fulfilled').length;
    };
    expect([await admitting(createSecret()), await admitting(secret)]).toEqual([0, 1]);

    expect(env.LOG_DIRS.startsWith(nodesDir)).toBe(true);
    const logs = readdirSync(env.LOG_DIRS).map((name) => join(env.LOG_DIRS, name));
    const exposed = [`/proc/${pid}/environ`, `/proc/${pid}/cmdline`, ...logs]
      .map((file) => readFileSync(file, 'latin1'))
      .join();
    for (const encoding of ['latin1', 'hex', 'base64', 'base64url'])
      expect(exposed).not.toContain(secret.toString(encoding));
    expect(tokens.size, "only the AM holds the AM's token").toBe(containerId.endsWith('_000001') ? 1 : 0);
  }
  expect(await terminal.run('sc.range(0, 10, 1, 2).sum()')).toMatch(/^45$/m);
});

test(':quit ends the application as SUCCEEDED and leaves nothing', async () => {
  terminal.type(':quit');
  await terminal.waitForLine('tshell> :quit');
  terminal.press('enter');
  expect((await terminal.ended).exitCode).toBe(0);
  expect((await applicationReport(id)).finalStatus).toBe('SUCCEEDED');
  await expectCleanEnd(id, 'SUCCEEDED');
});
