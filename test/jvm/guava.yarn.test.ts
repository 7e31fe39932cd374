// The story of examples/classpath on YARN, and Java inside containers whose memory YARN polices.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { exchangesOf, pages } from '../docs/blocks.ts';
import { missingLine } from '../docs/shown.ts';
import { containerProcesses, hdfsScratch, putHdfs, removeHdfs } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { confFlags, yarnShell } from '../support/yarn-shell.ts';
import { zipOf } from '../support/zip.ts';

const example = join(import.meta.dirname, '../../examples/classpath');

test('a job that fails on the wrong Guava passes after the suggested command, with no restart', {
  timeout: 600_000,
}, async () => {
  const folder = folderWith();
  const shell = yarnShell(['--num-executors', '2']);
  await promisify(execFile)(join(example, 'build.sh'), { cwd: folder });
  const story = readFileSync(join(example, 'story.tshell'), 'utf8').replace(
    ':jar greeter.jar',
    `:jar ${folder}/greeter.jar`,
  );
  const executors = await shell.value('sc.waitForExecutors(2)');

  const failed = await shell.run(story.slice(0, story.lastIndexOf(':jar')));
  expect(failed.stderr).toMatch(
    /NoSuchMethodError[\s\S]*caller: example.Greeter in greeter.jar\s+winner: guava-14.0.1.jar[\s\S]*hidden: guava-32.1.3-jre.jar[\s\S]*on executor \d/,
  );
  expect(failed.stdout).toMatch(/Confirmed by the JVM on the driver, executor \d/);
  expect(failed.stdout).toMatch(/^greeter.jar\n {2}has 1 reference that will not link against guava-14.0.1.jar/m);

  const [command] = /:jar .*/.exec(failed.stderr);
  expect(story).toContain(`\n${command}\n`);
  const moved = await shell.run(command);
  const mended = await shell.run('greetings.collect()');
  // Both tasks fail, and the error is that of whichever gives up first. The page shows the second.
  const printed = [failed, moved, mended]
    .map(({ stdout, stderr }) => stdout + stderr)
    .join('')
    .replace(/record: 'Oslo'(\n +failed in task \d+)\.0/, "record: 'Lima'$1.1");
  const [told] = pages.find(({ name }) => name === 'docs/classpath.md').blocks;
  for (const { cell, shown } of exchangesOf(told.code)) {
    expect(story.replace(`${folder}/`, '')).toContain(cell);
    expect(missingLine(shown, printed), printed).toBeUndefined();
  }
  expect(await shell.value('greetings.collect()')).toEqual(['Hello, Oslo', 'Hello, Lima']);
  expect(await shell.value('sc.executors()')).toEqual(executors);
});

test("the cluster's jars, files from HDFS and a full Java heap, on a present and a later executor", {
  timeout: 600_000,
}, async () => {
  const scratch = hdfsScratch('deps');
  onTestFinished(() => removeHdfs(scratch));
  const shell = yarnShell([
    '--num-executors',
    '1',
    '--executor-cores',
    '2',
    ...confFlags({ 'yarn.populateHadoopClasspath': true }),
  ]);
  const archive = await putHdfs(`${scratch}/words.zip`, zipOf({ 'en/stop.txt': 'the' }));
  const jar = await putHdfs(`${scratch}/resources.jar`, zipOf({ 'core-default.xml': 'mine' }));
  await shell.value('sc.waitForExecutors(1)');
  expect((await shell.run(`:archive ${archive}#words\n:jar ${jar} --first`)).stdout).toMatch(
    /Added words .* on the driver and 1 executor/,
  );
  await shell.run('sc.requestExecutors(2); sc.waitForExecutors(2)');

  const seen = await shell.value(`sc.onExecutors(() => [
    require('node:fs').readFileSync(Files.get('words/en/stop.txt'), 'utf8'),
    Java.type('org.apache.hadoop.util.VersionInfo').getVersion(),
    Java.type('java.lang.Thread').currentThread().getContextClassLoader().getResource('core-default.xml').getPath().includes('/resources.jar!'),
  ])`);
  expect(Object.values(seen)).toEqual([1, 2].map(() => ['the', '3.4.2', true]));
  expect((await shell.run(':classpath')).stdout).toMatch(
    /executor 1, executor 2 .*\n.*\n +1 +resources.jar[\s\S]*hadoop-common-3.4.2.jar +3.4.2 +[0-9a-f]{12} +cluster /,
  );

  const filled = await shell.run(
    "sc.range(0, 4, 1, 4).foreach(() => { for (const all = []; ; ) all.push(Java.type('java.nio.ByteBuffer').allocate(1 << 20)) })",
  );
  expect(filled.stderr).toContain('OutOfMemoryError');
  // YARN's limit is on the sum over the container's processes: 2.1 times the 1408 MB asked for.
  const virtualMb = new Map();
  for (const { pid, containerId } of containerProcesses(await shell.applicationId())) {
    const kb = Number(/VmSize:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
    virtualMb.set(containerId, (virtualMb.get(containerId) ?? 0) + kb / 1024);
  }
  expect(virtualMb.size).toBe(3);
  expect(Math.max(...virtualMb.values())).toBeLessThan(2.1 * 1408);
  expect(await shell.value('sc.executors().map(({ id }) => id).sort()')).toEqual(['1', '2']);
});
