import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.ts';
import { applicationReport, clusterEnv, expectNoLeaks, finalReport } from '../support/cluster.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-sessions-'));
const options = { cwd, env: clusterEnv };
const ONE = ['--num-executors', '1'];
const CLUSTER = ['--master', 'yarn', '--deploy-mode', 'cluster', ...ONE];
const applicationIn = (text) => /application_\d+_\d+/.exec(text)[0];
afterAll(() => rmSync(cwd, { recursive: true }));

function write(name, text) {
  mkdirSync(dirname(join(cwd, name)), { recursive: true });
  writeFileSync(join(cwd, name), text);
  return name;
}

describe('a session', () => {
  let app;
  const attached = (stdin) => runCli(['attach', app], { ...options, stdin });

  beforeAll(async () => {
    const flags = [
      '-nm',
      'long-lived',
      '-at',
      'KIND',
      '-s',
      '2',
      '-jm',
      '512m',
      '-Dyarn.appMasterEnv.WHERE=there',
      '-Dyarn.driver.memoryOverhead=3g',
    ];
    const { code, stdout, stderr } = await runCli(['session', 'start', ...flags, ...ONE], options);
    expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: expect.stringMatching(/^application_\d+_\d+\n$/) });
    app = stdout.trim();
  });
  afterAll(() => expectNoLeaks([app]));

  test('is listed, and has the settings it was started with', async () => {
    expect((await runCli(['session', 'list'], options)).stdout).toMatch(new RegExp(`${app} │ long-lived`));
    expect(await applicationReport(app)).toMatchObject({ applicationType: 'KIND' });
    await attached('sc.waitForExecutors()');
    expect((await applicationReport(app)).allocatedMB).toBe(512 + 3072 + 1536);
    const heap = "require('node:worker_threads').resourceLimits.maxOldGenerationSizeMb";
    expect((await attached(`[process.env.WHERE, ${heap}]`)).stdout).toBe("[ 'there', 512 ]\n");
  });

  test("keeps variables, cache and the client's files from one client to the next", async () => {
    write('my notes.txt', 'first');
    write('lib/twice.ts', 'export const twice = (n: number) => 2 * n');
    write('setup.ts', "import { twice } from './lib/twice.ts'\nconst kept = sc.range(4).map(Math.random).cache()");
    const first = await attached(':load setup.ts\nconst sum = kept.sum()\n:file "my notes.txt#notes"\n:detach\nnope');
    expect(first.code, first.stderr).toBe(0);
    const read = "sc.range(1).map(() => require('fs').readFileSync(Files.get('notes'), 'utf8') + twice(2)).first()";
    expect((await attached(`kept.sum() === sum\n${read}\n:type kept`)).stdout).toBe("true\n'first4'\nRDD<number>\n");
  });

  test('a cell runs on when its client is taken over, and what it prints is replayed', async () => {
    const first = startCli(['attach', app], options);
    const wait = "while (!require('fs').existsSync('/go')) await new Promise((done) => setTimeout(done, 20))";
    const flag = JSON.stringify(join(cwd, 'go'));
    first.child.stdin.write(
      `console.log('begun'); ${wait.replace("'/go'", flag)}; sc.range(1).foreach(() => console.log('missed'))\n`,
    );
    await first.waitFor('begun');
    expect(await attached('')).toMatchObject({ code: 0 });
    expect(await first.ended).toMatchObject({ code: 3, stderr: expect.stringContaining('Another client') });
    write('go', '');
    expect((await attached('1')).stdout).toMatch(/\] missed\n1\n$/);
  });

  test('programs run side by side, each with its own modules, files, accumulators, output and exit code', async () => {
    const run = (name, n) => {
      write(`${name}/value.ts`, `export const n = ${n}\nexport const get = () => n`);
      write(
        `${name}/main.ts`,
        `import { createContext, Files } from 'tshell'
         import { existsSync, readFileSync, writeFileSync } from 'node:fs'
         import { get, n } from './value.ts'
         const [mine, theirs] = process.argv.slice(2)
         const sc = createContext()
         const total = sc.accumulator(0)
         writeFileSync(mine, '')
         while (!existsSync(theirs)) await new Promise((done) => setTimeout(done, 20))
         sc.range(1).foreach(() => { total.add(get()); console.log('task', /n = (.)/.exec(readFileSync(Files.get('own.txt'), 'utf8'))[1]) })
         console.log(total.value, typeof kept)
         sc.stop()
         process.exitCode = n`,
      );
      return runCli(
        [
          'submit',
          '--session',
          app,
          '--files',
          'value.ts#own.txt',
          'main.ts',
          join(cwd, `up${n}`),
          join(cwd, `up${5 - n}`),
        ],
        { ...options, cwd: join(cwd, name) },
      );
    };
    const [a, b] = await Promise.all([run('a', 0), run('b', 5)]);
    expect(a, a.stderr).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\[.*\] task 0\n0 undefined\n$/) });
    expect(b, b.stderr).toMatchObject({ code: 5, stdout: expect.stringMatching(/^\[.*\] task 5\n5 undefined\n$/) });
    const { stdout } = await attached('kept.sum() === sum\n:deps');
    expect(stdout).toMatch(/^true\n.*notes/s);
    expect(stdout).not.toMatch(/own\.txt|value\.ts/);
  });

  test('only its owner can attach', async () => {
    const result = await runCli(['attach', app], { env: { ...clusterEnv, HADOOP_USER_NAME: 'guest' } });
    expect(result).toMatchObject({ code: 3, stderr: expect.stringContaining('only its owner') });
  });

  test('stop ends it as SUCCEEDED', async () => {
    expect(await runCli(['session', 'stop', app], options)).toMatchObject({ code: 0 });
    expect(await finalReport(app)).toMatchObject({ finalStatus: 'SUCCEEDED' });
    expect(await attached('1')).toMatchObject({ code: 3, stderr: expect.stringContaining('is not running') });
  });
});

test('a cluster-mode prompt can detach, and the idle time-out waits for its background job', async () => {
  const done = JSON.stringify(join(cwd, 'job-done'));
  const stdin = `sc.waitForExecutors().length
    void sc.range(1).async.foreach(async () => { await new Promise((go) => setTimeout(go, 5000)); require('fs').writeFileSync(${done}, '') })
    :detach\n`;
  const { code, stdout, stderr } = await runCli([...CLUSTER, '--conf', 'session.idleTimeout=1s'], {
    ...options,
    stdin,
  });
  expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: '1\n' });
  const report = await finalReport(applicationIn(stderr));
  expect(report).toMatchObject({ finalStatus: 'SUCCEEDED', diagnostics: expect.stringContaining('idle') });
  expect(readFileSync(JSON.parse(done), 'utf8')).toBe('');
  await expectNoLeaks([applicationIn(stderr)]);
});

describe('a program in cluster mode', () => {
  test('runs in the cluster with its packages and files, again under --supervise, and fails the application', async () => {
    write('node_modules/outer/package.json', '{ "name": "outer", "dependencies": { "inner": "1" } }');
    write('node_modules/outer/index.js', "module.exports = require('inner')");
    write('node_modules/inner/index.js', 'module.exports = (n) => n + 40');
    write('data.txt', 'data');
    write(
      'job.ts',
      `import { createContext, Files } from 'tshell'
       import { readFileSync } from 'node:fs'
       import add from 'outer'
       const sum = createContext().range(2, 3).map((n) => add(n)).sum()
       console.log(sum, readFileSync(Files.get('d'), 'utf8'), process.argv[2], 'CONTAINER_ID' in process.env, process.title)
       process.exit(6)`,
    );
    const flags = [
      '--supervise',
      '--files',
      'data.txt#d',
      '--driver-cores',
      '2',
      '--conf',
      'driver.extraNodeOptions=--title=t',
    ];
    const { code, stdout, stderr } = await runCli(['submit', ...CLUSTER, ...flags, 'job.ts', 'arg'], options);
    expect({ code, stdout }, stderr).toEqual({ code: 6, stdout: '42 data arg true t\n'.repeat(2) });
    expect(stderr).toMatch(/RUNNING.*runs again \(2 of 2\).*FAILED/s);
    const report = await finalReport(applicationIn(stderr));
    expect(report).toMatchObject({ finalStatus: 'FAILED', diagnostics: expect.stringContaining('code 6') });
    await expectNoLeaks([applicationIn(stderr)]);
  });

  test('needs no client', async () => {
    write(
      'alone.js',
      `require('fs').writeFileSync(process.argv[2], String(require('tshell').createContext().range(3).count()))`,
    );
    const flags = ['--conf', 'spark.yarn.submit.waitAppCompletion=false'];
    const { code, stdout } = await runCli(['submit', ...CLUSTER, ...flags, 'alone.js', join(cwd, 'count')], options);
    expect(code).toBe(0);
    expect(await finalReport(stdout.trim())).toMatchObject({ finalStatus: 'SUCCEEDED' });
    expect(readFileSync(join(cwd, 'count'), 'utf8')).toBe('3');
    await expectNoLeaks([stdout.trim()]);
  });
});
