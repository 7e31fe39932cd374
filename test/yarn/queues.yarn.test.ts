// What tshell says about queues, where the Capacity and Fair schedulers differ most.
import { expect, test } from 'vitest';
import { cluster } from '../support/cluster.ts';
import { confFlags, evaluateOnYarn, expectCleanEnd, tshell, yarnShell } from '../support/yarn-shell.ts';

const isFair = cluster().edition.scheduler === 'fair';

test('cluster lists the queues, with the figures that the scheduler has', async () => {
  const { stdout } = await tshell('cluster');
  expect(stdout).toMatch(
    isFair
      ? /share\W+used.*root\.adhoc\W+open.*root\.default\W+open/s
      : /share\W+limit.*adhoc\W+open\W+25%\W+100%.*default\W+open\W+75%/s,
  );
});

test('a queue that cannot be used is refused, with the real ones', async () => {
  const { code, stderr, application } = await evaluateOnYarn('sc.range(1).count()', ['--queue', isFair ? 'no.' : 'no']);
  expect(code, stderr).toBe(3);
  expect(stderr).toContain(isFair ? '"no." cannot be the name of a queue' : 'there is no queue "no"');
  expect(stderr).toMatch(/--queue: (root\.)?adhoc, (root\.)?default\./);
  if (!isFair) expect(application, 'nothing is submitted').toBeUndefined();
  if (application) await expectCleanEnd(application.id, 'FAILED');
});

test.skipIf(isFair)('where a site may make queues on demand, the word is left to YARN', async () => {
  const flags = ['--queue', 'no', ...confFlags({ 'hadoop.yarn.scheduler.queue-placement-rules': 'app-name' })];
  const { stderr } = await evaluateOnYarn('sc.range(1).count()', flags);
  expect(stderr).toMatch(/YARN refused the application: there is no queue "no".*--queue: (root\.)?adhoc/s);
});

test.runIf(isFair)('an application that placement rules move says where it runs', async () => {
  const { stdout, stderr } = await evaluateOnYarn('sc.range(7).count()', ['--queue', 'nope', '--num-executors', '1']);
  expect(stdout, stderr).toBe('7\n');
  expect(stderr).toMatch(/is not in queue "nope": .* put it in root\.default/);
});

test('a queued shell says why once, and leaves nothing when it is interrupted', async () => {
  const first = yarnShell(['--queue', 'adhoc', '--num-executors', '1']);
  expect(await first.value('sc.range(10).count()')).toBe(10);
  expect(first.output.stderr).not.toContain('is not in queue');
  const largeMaster = confFlags({ 'yarn.am.memory': '7g', 'yarn.am.memoryOverhead': '1g' });
  const queued = yarnShell(['--queue', 'adhoc', ...largeMaster]);
  queued.child.stdin.write('sc.range(10).count()\n');
  await queued.waitFor('is waiting to start', 'stderr');
  const id = await queued.applicationId();
  expect((await tshell('status', id)).stdout).toMatch(/ACCEPTED.*AM share of queue (root\.)?adhoc is used up/s);
  queued.child.kill('SIGINT');
  const { code, stderr } = await queued.end();
  expect(code).toBe(130);
  expect(stderr.split(isFair ? 'maxAMShare' : 'maximum-am-resource-percent')).toHaveLength(2);
  await expectCleanEnd(id, 'KILLED');
});
