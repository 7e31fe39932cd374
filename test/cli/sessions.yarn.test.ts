import { appendFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseApplicationId } from '../../src/hadoop/yarn/ids.ts';
import { hostService } from '../../src/shell/remote/protocol.ts';
import { createEnvironment } from '../../src/storage/environment.ts';
import { openResourceManager } from '../../src/yarn/cluster.ts';
import { joinSession } from '../../src/yarn/hosted/client.ts';
import { runCli, startCli } from '../support/cli.ts';
import {
  applicationReport,
  clusterEnv,
  confDir,
  expectNoLeaks,
  finalReport,
  hdfsScratch,
  putHdfs,
  removeHdfs,
} from '../support/cluster.ts';
import { compileJars } from '../support/jars.ts';
import { openTerminal } from '../support/terminal.ts';
import { eventually, expectCleanEnd, ownProcesses } from '../support/yarn-shell.ts';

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

/** Says in which attempt it runs. With `hang`, the first attempt never ends; otherwise it exits with its argument. */
const MAIN = `package p; public class Main {
  public static int twice(int n) { return 2 * n; }
  public static void main(String[] args) throws Exception {
    String attempt = System.getenv("CONTAINER_ID").split("_")[3];
    System.out.println("attempt " + attempt + " " + System.getProperty("a", "") + System.getProperty("b", ""));
    if (args[0].equals("hang") && attempt.equals("01")) Thread.sleep(600000);
    System.exit(args[0].equals("hang") ? 0 : Integer.parseInt(args[0]));
  }
}`;
let jar;
beforeAll(async () => {
  const files = { 'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\r\nMain-Class: p.Main\r\n' };
  jar = (await compileJars(join(cwd, 'laptop/lib'), { main: { sources: [MAIN], files } })).main.path;
});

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
      '-tm',
      '1500m',
      '-qu',
      'adhoc',
      '-d',
      '-Dexecutor.memoryOverhead=548m',
      '-Dyarn.appMasterEnv.WHERE=there',
      '-Dyarn.driver.memoryOverhead=3g',
      `-Dlocal.dir=${join(cwd, 'gateway-only')}`,
    ];
    const { code, stdout, stderr } = await runCli(['session', ...flags, ...ONE], options);
    expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: expect.stringMatching(/^application_\d+_\d+\n$/) });
    app = stdout.trim();
  });
  afterAll(() => expectNoLeaks([app]));

  test('is listed, and has the settings it was started with', async () => {
    expect((await runCli(['session', 'list'], options)).stdout).toMatch(new RegExp(`${app} │ long-lived`));
    expect(await applicationReport(app)).toMatchObject({ applicationType: 'KIND', queue: 'root.adhoc' });
    const stdin = 'sc.waitForExecutors().map(({ cores }) => cores)';
    expect((await runCli(['session', '-id', app], { ...options, stdin })).stdout).toBe('[ 2 ]\n');
    expect((await applicationReport(app)).allocatedMB).toBe(512 + 3072 + 2048);
    const heap = "require('node:worker_threads').resourceLimits.maxOldGenerationSizeMb";
    const { stdout } = await attached(`[process.env.WHERE, ${heap}]\nconsole.log(process.env.HADOOP_CONF_DIR)`);
    const [values, copy] = stdout.split('\n');
    expect(values).toBe("[ 'there', 512 ]");
    expect(copy, "the AM has its own copy of Hadoop's configuration").toMatch(
      new RegExp(`${app}/container_\\w+_000001/`),
    );
    expect(readFileSync(join(copy, 'core-site.xml'))).toEqual(readFileSync(join(confDir, 'core-site.xml')));
    expect(existsSync(join(cwd, 'gateway-only')), "the driver's scratch is in YARN's folders").toBe(false);
  });

  test('at a real prompt on another machine, paths mean that machine, and what was missed is replayed', async () => {
    const laptop = join(cwd, 'laptop');
    const open = async () => {
      const terminal = await openTerminal(['attach', app], { env: clusterEnv, cwd: laptop, columns: 200 });
      onTestFinished(() => terminal.close());
      return terminal;
    };
    write('laptop/thrice.ts', 'export const thrice = (n: number) => 3 * n');
    write('laptop/words.txt', 'shipped');
    write('laptop/left.txt', '');
    const first = await open();
    first.type(':jar lib/ma');
    first.press('tab');
    await first.waitForLine('tshell> :jar lib/main.jar');
    first.press('enter');
    await first.waitFor(/Added main\.jar .* on the driver and 1 executor/);
    await first.run("import { thrice } from './thrice.ts'; sc.addFile('words.txt'); const fs = require('fs')");
    const task = "[Java.type('p.Main').twice(thrice(7)), fs.readFileSync(Files.get('words.txt'), 'utf8')].join()";
    expect(await first.run(`sc.range(1).map(() => ${task}).first()`)).toContain("'42,shipped'");
    expect(await first.run(':file nope.txt')).toContain(`${laptop}/nope.txt does not exist`);
    expect(await first.run("fs.readFileSync('left.txt')")).toContain('left.txt is on this machine, but the code runs');
    expect(await first.run("fs.writeFileSync('out.csv', '')")).toMatch(/driver's node.*not kept: out\.csv/);
    expect(await first.run(':save kept.ts')).toContain(`to ${laptop}/kept.ts`);
    expect(readFileSync(join(laptop, 'kept.ts'), 'utf8')).toMatch(/:jar lib\/main\.jar\n.*'\.\/thrice\.ts'/s);

    const gate = JSON.stringify(join(cwd, 'gate'));
    const wait = `while (!fs.existsSync(${gate})) await new Promise((go) => setTimeout(go, 20))`;
    await first.run(`const job = sc.range(1).async.foreach(async () => { ${wait}; console.log('while', 'away') })`);
    first.type(':detach');
    await first.waitForLine('tshell> :detach');
    first.press('enter');
    expect((await first.ended).exitCode).toBe(0);
    write('gate', '');
    const { trackingUrl } = await applicationReport(app);
    const page = async (path) => (await fetch(trackingUrl + path)).text();
    await eventually(() => page('metrics')).toMatch(/^tshell_jobs_running\{.*\} 0$/m);
    expect(await page('classpath')).toContain('main.jar');
    expect(await page('executors')).toContain('/node/containerlogs/');

    const second = await open();
    await second.waitFor(/\[executor 1, task [\d.]+\] while away/);
    expect(await second.run("thrice(Java.type('p.Main').twice(1))")).toMatch(/^6$/m);
    await second.run(':remove main.jar words.txt');
    second.press('ctrl-d');
    expect((await second.ended).exitCode).toBe(0);
  });

  test("runs a Java main, and a program whose packages come from the client's Maven and npm", async () => {
    const submit = (...args) => runCli(['submit', '--session', app, ...args], { ...options, cwd: join(cwd, 'laptop') });
    write('laptop/pad/package.json', '{ "name": "pad", "version": "1.0.0" }');
    write('laptop/pad/index.js', 'module.exports = (text) => `[${text}]`');
    write('laptop/shared/greeting.ts', "export const greeting = 'hello'");
    write('laptop/own.txt', 'own');
    write(
      'laptop/job.ts',
      `import { createContext, Files, Java } from 'tshell'
       import { greeting } from 'greeting'
       const sc = createContext()
       sc.addFile('own.txt')
       const level = Java.type('org.slf4j.spi.LocationAwareLogger').WARN_INT
       const own = () => require('fs').readFileSync(Files.get('own.txt'), 'utf8')
       console.log(level, sc.range(1).map(() => require('pad')(greeting + ' ' + own())).first())`,
    );
    const main = await submit('--class', 'p.Main', 'lib/main.jar', '4');
    expect(main, main.stderr).toMatchObject({ code: 4, stdout: 'attempt 01 \n' });
    const flags = ['--packages', 'org.slf4j:slf4j-api:1.7.36', '--npm', './pad', '--modules', 'shared'];
    const job = await submit(...flags, 'job.ts');
    expect(job, job.stderr).toMatchObject({ code: 0, stdout: '30 [hello own]\n' });
    expect(job.stderr).toContain('Resolving org.slf4j:slf4j-api:1.7.36 on this machine');
  });

  test('a client of another protocol version is told so', async () => {
    const environment = createEnvironment({ master: { text: 'yarn', source: 'test' } }, clusterEnv);
    const rm = openResourceManager(environment.hadoop);
    const rpc = await joinSession(rm, environment, parseApplicationId(app)).finally(() => rm.close());
    await expect(rpc.call(hostService, 'hello', { protocol: 99 })).rejects.toThrow('and this client version 99');
    await rpc.call(hostService, 'leave', undefined);
    rpc.close();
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

  test('a program cannot change what was settled at the start', async () => {
    const flags = ['--session', app, '--executor-memory', '2g', '--queue', 'default'];
    const result = await runCli(['submit', ...flags, write('never.js', "console.log('ran')")], options);
    expect(result).toMatchObject({ code: 2, stdout: '' });
    expect(result.stderr).toContain("cannot change its session's yarn.queue, executor.memory");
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

test('a cluster-mode prompt can detach, and the idle time-out waits for a program, a cell and a job', async () => {
  const steps = join(cwd, write('steps', ''));
  const pause = (ms) => `await new Promise((go) => setTimeout(go, ${ms}))`;
  const after = (step) =>
    `while (!require('fs').readFileSync(${JSON.stringify(steps)}, 'utf8').includes('${step}')) ${pause(20)}`;
  // Each is in its turn all that keeps the session, for longer than the time-out.
  const outlast = (step) => `${pause(1500)}; require('fs').appendFileSync(${JSON.stringify(steps)}, ' ${step}')`;
  const prompt = startCli([...CLUSTER, '--conf', 'session.idleTimeout=1s'], options);
  prompt.child.stdin.write("console.log('executors', sc.waitForExecutors().length)\n");
  await prompt.waitFor('executors 1');
  const app = applicationIn(prompt.output.stderr);

  write(
    'slow.js',
    `(async () => { console.log('begun'); ${after('detached')}; ${outlast('program')}; ${after('taken')} })()`,
  );
  const program = startCli(['submit', '--session', app, 'slow.js'], options);
  await program.waitFor('begun');
  prompt.child.stdin.end(':detach\n');
  expect(await prompt.ended).toMatchObject({ code: 0 });
  write('steps', 'detached');
  await eventually(() => readFileSync(steps, 'utf8')).toContain('program');

  const client = startCli(['attach', app], options);
  const job = `void sc.range(1).async.foreach(async () => { ${outlast('job')} })`;
  client.child.stdin.write(`console.log('begun'); ${after('gone')}; ${outlast('cell')}; ${job}\n`);
  await client.waitFor('begun');
  appendFileSync(steps, ' taken');
  expect(await program.end()).toMatchObject({ code: 0 });
  // Another client takes over and leaves. A killed one may reset its connection, and is then waited for.
  expect(await runCli(['attach', app], options)).toMatchObject({ code: 0 });
  await client.ended;
  appendFileSync(steps, ' gone');

  const report = await finalReport(app);
  expect(report).toMatchObject({ finalStatus: 'SUCCEEDED', diagnostics: expect.stringContaining('idle') });
  expect(readFileSync(steps, 'utf8')).toBe('detached program taken gone cell job');
  await expectNoLeaks([app]);
});

describe('a program in cluster mode', () => {
  test('runs in the cluster with its packages and files, again under --supervise, and fails the application', async () => {
    write('node_modules/outer/package.json', '{ "name": "outer", "dependencies": { "inner": "1" } }');
    write('node_modules/outer/index.js', "module.exports = require('inner')");
    write('node_modules/inner/index.js', 'module.exports = (n) => n + 40');
    write('data.txt', 'data');
    write('pkg/package.json', '{ "name": "pkg", "version": "1.0.0" }');
    write('pkg/index.js', 'module.exports = 1');
    write(
      'job.ts',
      `import { createContext, Files } from 'tshell'
       import { readFileSync } from 'node:fs'
       import add from 'outer'
       const sum = createContext().range(1, 2).map((n) => add(n) + require('pkg')).sum()
       console.log(sum, readFileSync(Files.get('d'), 'utf8'), process.argv[2], 'CONTAINER_ID' in process.env, process.title)
       process.exit(6)`,
    );
    const flags = [
      '--supervise',
      '--files',
      'data.txt#d',
      '--npm',
      './pkg',
      '-Dspark.yarn.am.cores=2',
      '--conf',
      'driver.extraNodeOptions=--title=t',
    ];
    const { code, stdout, stderr } = await runCli(['submit', ...CLUSTER, ...flags, 'job.ts', 'arg'], options);
    expect({ code, stdout }, stderr).toEqual({ code: 6, stdout: '42 data arg true t\n'.repeat(2) });
    expect(stderr).toContain('yarn.am.cores has no effect in cluster mode');
    expect(stderr).toMatch(/RUNNING.*runs again \(2 of 2\).*FAILED/s);
    const report = await finalReport(applicationIn(stderr));
    expect(report).toMatchObject({
      finalStatus: 'FAILED',
      name: 'job.ts',
      diagnostics: expect.stringContaining('code 6'),
    });
    await expectNoLeaks([applicationIn(stderr)]);
  });

  test('a jar in HDFS runs its main class, and with yarn.maxAppAttempts again when its container is lost', async () => {
    const folder = hdfsScratch('apps');
    onTestFinished(() => removeHdfs(folder));
    const address = await putHdfs(`${folder}/main.jar`, readFileSync(jar));
    const flags = [
      '-Dspark.yarn.maxAppAttempts=2',
      '--driver-java-options',
      '-Da=clus',
      '--conf',
      'spark.yarn.am.extraJavaOptions=-Db=ter',
    ];
    const cli = startCli(['submit', ...CLUSTER, ...flags, address, 'hang'], options);
    await cli.waitFor('attempt 01');
    const app = applicationIn(cli.output.stderr);
    for (const { pid } of ownProcesses(app).filter(({ containerId }) => containerId.endsWith('_01_000001'))) {
      // The host and its JVM may have followed the AM already.
      try {
        process.kill(pid, 'SIGKILL');
      } catch {}
    }
    const { code, stdout, stderr } = await cli.end();
    expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: 'attempt 01 cluster\nattempt 02 cluster\n' });
    expect(stderr).toContain('The driver was lost');
    expect((await expectCleanEnd(app, 'SUCCEEDED')).name).toBe('p.Main');
  });

  test('needs no client, and without --supervise runs once though it fails', async () => {
    write(
      'alone.js',
      `const fs = require('fs')
       const [gate, out] = process.argv.slice(2)
       while (!fs.existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)
       fs.appendFileSync(out, String(require('tshell').createContext().range(3).count()))
       process.exit(7)`,
    );
    const flags = ['-Dspark.yarn.submit.waitAppCompletion=false', '-Dspark.yarn.maxAppAttempts=2'];
    const args = ['alone.js', join(cwd, 'client-left'), join(cwd, 'count')];
    const { code, stdout } = await runCli(['submit', '--master', 'yarn-cluster', ...ONE, ...flags, ...args], options);
    write('client-left', '');
    expect(code).toBe(0);
    expect(await finalReport(stdout.trim())).toMatchObject({
      finalStatus: 'FAILED',
      diagnostics: expect.stringContaining('code 7'),
    });
    expect(readFileSync(join(cwd, 'count'), 'utf8')).toBe('3');
    await expectNoLeaks([stdout.trim()]);
  });
});
