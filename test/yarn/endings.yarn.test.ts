// However a shell goes, its application goes too.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { killApplication } from '../support/cluster.ts';
import { confFlags, evaluateOnYarn, expectCleanEnd, yarnShell } from '../support/yarn-shell.ts';

const ONE = ['--num-executors', '1'];

async function running(args = []) {
  const shell = yarnShell([...ONE, ...args]);
  expect(await shell.value('sc.range(10).count()')).toBe(10);
  return { shell, id: await shell.applicationId() };
}

test.each(['SIGKILL', 'SIGHUP'])(
  'after %s of the shell the application is SUCCEEDED and nothing is left',
  async (signal) => {
    const { shell, id } = await running();
    // Lets the last acknowledgements arrive: a process that dies with input unread resets its connection, and is waited for.
    await sleep(1000);
    shell.child.kill(signal);
    await expectCleanEnd(id, 'SUCCEEDED');
  },
);

test('a shell that quits before its AM has started still ends as SUCCEEDED', async () => {
  const { code, application } = await evaluateOnYarn('sc.applicationId', ONE);
  expect(code).toBe(0);
  await expectCleanEnd(application.id, 'SUCCEEDED');
});

test('code that fails ends the application as FAILED, without a second attempt', async () => {
  const { code, application } = await evaluateOnYarn('sc.range(1).foreach(() => { throw new Error("no") })', ONE);
  expect(code).toBe(1);
  expect((await expectCleanEnd(application.id, 'FAILED')).state).toBe('FINISHED');
});

test('a driver that stays silent loses its application, and hears why', async () => {
  const { shell, id } = await running(confFlags({ 'yarn.am.driverTimeout': '4s' }));
  shell.child.kill('SIGSTOP');
  try {
    expect((await expectCleanEnd(id, 'FAILED')).diagnostics).toContain('was silent for 4 s');
  } finally {
    shell.child.kill('SIGCONT');
  }
  await shell.waitFor('yarn.am.driverTimeout', 'stderr');
});

test('an AM whose driver does not come in time ends the application', async () => {
  const { code, stderr, application } = await evaluateOnYarn(
    'sc.range(1).count()',
    confFlags({ 'yarn.am.waitTime': '1ms' }),
  );
  expect([code, stderr]).toEqual([3, expect.stringContaining('raise yarn.am.waitTime')]);
  await expectCleanEnd(application.id, 'FAILED');
});

test('when the application is killed the shell says so, and tidies', async () => {
  const { shell, id } = await running();
  await killApplication(id);
  await shell.waitFor(`${id} has ended: it was killed`, 'stderr');
  expect((await shell.ended).code).toBe(3);
  await expectCleanEnd(id, 'KILLED');
});
