// Jars and logging as a site sets them up, and a Java program as an application.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';
import { finalReport, hdfsScratch, jarsDir, nodesDir, putHdfs, removeHdfs } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { compileJars } from '../support/jars.ts';
import { confFlags, evaluateOnYarn, yarnLaunch } from '../support/yarn-shell.ts';
import { zipOf } from '../support/zip.ts';
import { programs } from './programs.ts';

const folder = mkdtempSync(join(tmpdir(), 'tshell-jvm-'));
const scratch = hdfsScratch('jars');
let jars;
beforeAll(async () => {
  jars = await compileJars(folder, programs);
  await putHdfs(`${scratch}/lib/words.jar`, readFileSync(jars.words.path));
  await putHdfs(`${scratch}/lib.zip`, zipOf({ 'words.jar': readFileSync(jars.words.path) }));
});
afterAll(async () => {
  rmSync(folder, { recursive: true });
  await removeHdfs(scratch);
});

const evaluate = (code, settings) => evaluateOnYarn(code, ['--num-executors', '1', ...confFlags(settings)]);

test('yarn.jars, yarn.dist.* and a shipped log4j.properties reach the JVM in a container', async () => {
  const log4j = readdirSync(jarsDir).find((name) => name.startsWith('reload4j'));
  const local = folderWith({
    'log4j.properties': `log4j.rootLogger=INFO,f
log4j.appender.f=org.apache.log4j.FileAppender
log4j.appender.f.File=\${yarn.app.container.log.dir}/java.log
log4j.appender.f.layout=org.apache.log4j.SimpleLayout`,
  });
  const { stdout, stderr } = await evaluate(
    `sc.range(1).map(() => {
      const fs = require('node:fs');
      Java.type('org.apache.log4j.Logger').getLogger('x').info(Java.type('w.Words').hello());
      const logged = fs.readFileSync(process.env.LOG_DIRS.split(',')[0] + '/java.log', 'utf8').trim();
      return [logged, ...fs.readdirSync('__libs__'), ...fs.readdirSync(Files.get('z')), Java.type('p.Program').class.getName()].join();
    }).first()`,
    {
      'yarn.jars': `hdfs://${scratch}/lib/*,local:${join(jarsDir, log4j)}`,
      'yarn.dist.files': join(local, 'log4j.properties'),
      'yarn.dist.jars': jars.program.path,
      'yarn.dist.archives': `hdfs://${scratch}/lib.zip#z`,
      'yarn.am.extraJavaOptions': '-Dx=1',
      'log.level': 'debug',
    },
  );
  expect(stdout, stderr).toContain('INFO - hello,words.jar,words.jar,p.Program');
  expect(stderr).toContain('yarn.am.extraJavaOptions has no effect in client mode');
  expect(stderr).toMatch(/Task \d+\.0 on executor 1: succeeded/);
});

test("yarn.archive is unpacked by YARN, and log.level quiets the AM's log", async () => {
  const { stdout, stderr, application } = await evaluate(
    "sc.range(1).map(() => Java.type('w.Words').hello()).first()",
    {
      'yarn.archive': `hdfs://${scratch}/lib.zip`,
      'log.level': 'WARN',
    },
  );
  expect(stdout, stderr).toContain('hello');
  const logs = readdirSync(nodesDir).flatMap((node) => {
    const root = join(nodesDir, node, 'logs', application.id);
    const names = existsSync(root) ? readdirSync(root, { recursive: true }) : [];
    return names
      .filter((name) => name.endsWith('_000001/stderr'))
      .map((name) => readFileSync(join(root, name), 'utf8'));
  });
  expect(logs).toEqual([expect.not.stringContaining('Starting executor')]);
});

test("YARN's final status follows a Java main's exit code", async () => {
  const launch = yarnLaunch(['--jars', jars.words.path, '--class', 'p.Program', jars.program.path, '3']);
  const { code, stdout } = await runCli(['submit', ...launch.args], launch.options);
  await launch.expectNoLeaks();
  expect([code, stdout]).toEqual([3, expect.stringContaining('hello [3]')]);
  const [{ id }] = await launch.submitted();
  expect((await finalReport(id)).finalStatus).toBe('FAILED');
});
