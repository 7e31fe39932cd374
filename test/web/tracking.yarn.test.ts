import { expect, onTestFinished, test } from 'vitest';
import { openBrowser } from '../support/browser.ts';
import { startCli, startShell } from '../support/cli.ts';
import {
  applicationReport,
  clusterEnv,
  expectNoLeaks,
  finalReport,
  hdfsScratch,
  killApplication,
  listHdfs,
  readHdfs,
  removeHdfs,
  statHdfs,
  webHdfs,
} from '../support/cluster.ts';
import { startHistory } from '../support/history.ts';

function startOnYarn(conf) {
  const flags = Object.entries(conf).flatMap(([name, value]) => ['--conf', `spark.${name}=${value}`]);
  const shell = startShell(['--master', 'yarn', '--num-executors', '1', ...flags], { env: clusterEnv });
  onTestFinished(shell.end);
  return shell;
}

async function eventsFolder() {
  const events = hdfsScratch('events');
  await webHdfs('PUT', events, { op: 'MKDIRS' });
  onTestFinished(() => removeHdfs(events));
  return events;
}

test('the tracking URL leads through the proxy to the pages, for those in the ACL, and afterwards to the history', async () => {
  const events = await eventsFolder();
  const withKey = await startHistory([events], { env: clusterEnv });

  const shell = startOnYarn({
    ...{ 'acls.enable': true, 'ui.view.acls': 'viewer', 'eventLog.enabled': true, 'eventLog.dir': events },
    'yarn.historyServer.address': withKey,
    'executorEnv.DB_PASSWORD': 'hunter2',
  });
  const ran = shell.run(
    'const kept = sc.range(0, 9, 1, 3).cache()\nkept.count()\nconsole.log(sc.applicationId, sc.uiUrl)',
  );
  const { page, follow, rows, close } = await openBrowser();
  onTestFinished(close);
  const [, id, uiUrl] = /(application_\w+) (\S+)/.exec((await ran).stdout);
  const { trackingUrl } = await applicationReport(id);
  expect(new URL(uiUrl).pathname).toBe(new URL(trackingUrl).pathname);

  // Without Kerberos, the ResourceManager takes the viewer's name from the query.
  const statusFor = async (query) => (await fetch(trackingUrl + query)).status;
  expect(await Promise.all(['', '?user.name=other', '?user.name=viewer'].map(statusFor))).toEqual([403, 403, 200]);
  await page.goto(`${trackingUrl}?user.name=viewer`);
  await follow('count');
  expect([page.url(), await page.locator('#timeline .task').count()]).toEqual([`${trackingUrl}jobs/1`, 3]);
  expect(await page.locator('#graph').textContent()).toMatch(/3 tasks.*range \(cached\)/);
  await follow('Cache');
  expect((await rows()).map((row) => row.slice(1, 4))).toEqual([['range', expect.stringContaining('memory'), '3/3']]);
  await follow('Settings');
  expect(await rows()).toContainEqual(['executorEnv.DB_PASSWORD', '(hidden)', '--conf']);
  // The proxy refuses a POST by itself, but passes a PUT on.
  expect((await fetch(`${trackingUrl}?user.name=viewer`, { method: 'PUT', body: '' })).status).toBe(405);
  await follow('Executors');
  expect((await rows())[0][1]).toContain('container_');
  await follow('stderr');
  expect(await page.title()).toContain('Logs for container_');

  expect((await shell.end()).code).toBe(0);
  await finalReport(id);
  await page.goto(trackingUrl);
  expect([page.url(), (await rows())[0].slice(1, 3)]).toEqual([`${withKey}history/${id}/`, ['count', 'succeeded']]);
  expect((await statHdfs(`${events}/${id}`)).permission).toBe('770');
  await expectNoLeaks([id]);
});

test('the history has what a driver wrote to HDFS before it was killed', async () => {
  const events = await eventsFolder();
  const shell = startOnYarn({ 'eventLog.enabled': true, 'eventLog.dir': events });
  const [id] = /application_\w+/.exec((await shell.run('sc.range(3).count()\nsc.applicationId')).stdout);
  shell.child.stdin.write('sc.range(1).map(() => new Promise(() => {})).collect()\n');
  const written = async () => {
    const names = await listHdfs(`${events}/${id}`);
    return (await Promise.all(names.map((name) => readHdfs(`${events}/${id}/${name}`).catch(() => '')))).join();
  };
  await expect.poll(written, { timeout: 60_000, interval: 200 }).toContain('"collect"');
  shell.child.kill('SIGKILL');
  await shell.ended;

  const withKey = await startHistory([events], { env: clusterEnv });
  const { page, rows, close } = await openBrowser();
  onTestFinished(close);
  await page.goto(`${withKey}history/${id}/`);
  expect((await rows()).map((row) => row.slice(1, 3)).sort()).toEqual([
    ['collect', 'incomplete'],
    ['count', 'succeeded'],
  ]);
  await killApplication(id);
  await expectNoLeaks([id]);
});

test('with the pages off, allowTracking makes the history the tracking URL from the start', async () => {
  const history = startCli(['history', '--port', '0'], { env: clusterEnv });
  onTestFinished(() => history.child.kill() && history.ended);
  const [address] = await history.until(
    () => /127\.0\.0\.1:\d+(?=\/)/.exec(history.output.stdout.split(' at ')[1] ?? ''),
    'it listened',
  );
  const shell = startOnYarn({
    'ui.enabled': false,
    'yarn.historyServer.address': address.replace('127.0.0.1', `\${hadoopconf-yarn.resourcemanager.hostname}`),
    'yarn.historyServer.allowTracking': true,
  });
  const { stdout, stderr } = await shell.run('sc.range(1).count()\nsc.applicationId\n:ui');
  const [id] = /application_\w+/.exec(stdout);
  expect(stderr).toContain('The web pages are off.');
  const answer = await fetch((await applicationReport(id)).trackingUrl);
  expect(await answer.text()).toContain('Was eventLog.enabled set?');
  await shell.end();
  await expectNoLeaks([id]);
});
