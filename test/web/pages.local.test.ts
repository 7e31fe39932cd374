import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openBrowser } from '../support/browser.ts';
import { runCli, startCli, startShell } from '../support/cli.ts';

const MARKUP = '<img src=x onerror="document.title=1">';
const folder = mkdtempSync(join(tmpdir(), 'tshell-web-'));
const confOf = (values) => Object.entries(values).flatMap(([name, value]) => ['--conf', `spark.${name}=${value}`]);
const urlsIn = (text) => text.match(/http:\S+/g);
let shell;
let browser;
let url;

beforeAll(async () => {
  writeFileSync(join(folder, 'lookup.txt'), 'abc');
  const conf = {
    'ui.port': 0,
    'eventLog.enabled': true,
    'eventLog.dir': folder,
    'executorEnv.DB_PASSWORD': 'hunter2',
    'executor.extraJavaOptions': '-Ddb.password=hunter2 -Da=1',
  };
  shell = startShell([
    '--master',
    'local[2]',
    '--name',
    MARKUP,
    ...confOf({ ...conf, 'driver.extraClassPath': '/opt/x.jar' }),
  ]);
  const ran = shell.run(`:file ${join(folder, 'lookup.txt')}
const pairs = sc.range(0, 1000, 1, 4).map(n => [n % 7, n]).cache()
const sums = pairs.reduceByKey((a, b) => a + b, 3)
sums.collect().length
sums.count()
sc.range(0, 1, 1, 1).foreach(() => { throw new Error(${JSON.stringify(MARKUP)}) })
:ui`);
  browser = await openBrowser();
  [url] = urlsIn((await ran).stdout);
});
afterAll(async () => {
  await Promise.all([shell.end(), browser.close()]);
  rmSync(folder, { recursive: true });
});

/** What the live pages and the history's have alike. */
async function expectPages(start) {
  const { page, follow, rows } = browser;
  await page.goto(start);
  expect(
    (await rows()).map(([id, action, state, , , stages, tasks]) => [
      id,
      /^[a-z]+/.exec(action)[0],
      state,
      stages,
      tasks,
    ]),
  ).toEqual([
    ['3', 'foreach', 'failed', '1', '0/1'],
    ['2', 'count', 'succeeded', '1', '3/3'],
    ['1', 'collect', 'succeeded', '2', '7/7'],
  ]);
  expect(await page.locator('header b, .error').allInnerTexts()).toEqual([MARKUP, expect.stringContaining(MARKUP)]);
  expect(await page.locator('img').count()).toBe(0);

  await follow('collect');
  const count = (selector) => page.locator(selector).count();
  expect([await count('#graph .box'), await count('#graph .edge'), await count('#timeline .task')]).toEqual([2, 1, 7]);
  expect(await page.locator('#graph').textContent()).toMatch(/4 tasks.*range.*map \(cached\).*3 tasks/);
  await follow('Jobs');
  await follow('count');
  expect(await count('#graph .reused')).toBe(1);
  await follow('Stages');
  await follow('foreach');
  expect((await rows(1))[0].at(-1)).toContain(MARKUP);

  await follow('Executors');
  expect((await rows()).map((row) => row[7])).toContainEqual(expect.stringMatching(/^[\d.]+ MB$/));
  await follow('Cache');
  expect((await rows()).map((row) => row.slice(1, 4))).toEqual([['map', expect.stringContaining('memory'), '4/4']]);
  await follow('Classpath');
  expect([(await rows())[0][0], (await rows(1))[0][0]]).toEqual(['x.jar', 'lookup.txt']);
  await follow('Settings');
  expect(await rows()).toContainEqual(['executor.extraJavaOptions', '-Ddb.password=(hidden) -Da=1', '--conf']);
  expect(await rows()).toContainEqual(['executorEnv.DB_PASSWORD', '(hidden)', '--conf']);
}

describe('a running application', () => {
  test(':ui serves its pages, with text shown as text and secrets hidden', async () => {
    await expectPages(url);
    expect((await shell.run('sc.uiUrl')).stdout).toContain(url);
  });

  test('has metrics for Prometheus', async () => {
    const text = await (await fetch(`${url}metrics`)).text();
    expect(text).toMatch(/^tshell_jobs_total\{.*state="succeeded"\} 2$/m);
    expect(text).toMatch(/^tshell_executor_resident_bytes\{.*executor_id="1"\} [1-9]\d+$/m);
    const sample = /^\w+\{(\w+="([^"\\]|\\.)*",?)+\} [\d.]+$/;
    expect(text.split('\n').filter((line) => !sample.test(line) && !/^# (HELP|TYPE) /.test(line))).toEqual(['']);
  });

  test('is read-only, and answers only to its own name', async () => {
    expect((await fetch(url, { method: 'POST' })).status).toBe(405);
    expect((await fetch(`${url}jobs/99`)).status).toBe(404);
    const renamed = await new Promise((resolve) => get(url, { headers: { host: 'elsewhere.test' } }, resolve));
    expect(renamed.resume().statusCode).toBe(403);
  });
});

describe('tshell history', () => {
  let history;
  let urls;
  let id;

  beforeAll(async () => {
    await shell.end();
    id = readdirSync(folder).find((name) => name.startsWith('local-'));
    history = startCli(['history', ...confOf({ 'history.fs.logDirectory': folder, 'history.ui.port': 0 })]);
    urls = await history.until(
      () => urlsIn(history.output.stdout)?.length === 2 && urlsIn(history.output.stdout),
      'it listened',
    );
  });
  afterAll(async () => {
    history.child.kill();
    expect((await history.ended).code).toBe(0);
  });

  test('lists the application, and has the same pages', async () => {
    await browser.page.goto(urls[0]);
    expect((await browser.rows())[0].slice(0, 3)).toEqual([id, MARKUP, 'failed']);
    await browser.follow(id);
    await expectPages(browser.page.url());
    expect(statSync(join(folder, id)).mode & 0o007).toBe(0);
  });

  test('shows what there is of a log that was cut off', async () => {
    const [file] = readdirSync(join(folder, id)).map((name) => join(folder, id, name));
    const text = readFileSync(file, 'utf8');
    expect(text).not.toContain('hunter2');
    writeFileSync(file, text.slice(0, text.indexOf('"jobEnded"')));
    await browser.page.goto(`${urls[0]}history/${id}/`);
    expect((await browser.rows()).map((row) => row.slice(0, 3))).toEqual([['1', 'collect', 'incomplete']]);
    expect(await browser.page.locator('header').innerText()).toContain('cut off');
  });

  test('and :ui show an application with view ACLs only at the address with the key', async () => {
    const conf = { 'ui.port': 0, 'acls.enable': true, 'eventLog.enabled': true, 'eventLog.dir': folder };
    const guarded = startShell(['--master', 'local[1]', ...confOf(conf)]);
    onTestFinished(guarded.end);
    const { stdout } = await guarded.run(':ui\nsc.applicationId');
    const statuses = (...addresses) => Promise.all(addresses.map(async (at) => (await fetch(at)).status));
    expect(await statuses(new URL('/', urlsIn(stdout)[0]), urlsIn(stdout)[0])).toEqual([403, 200]);
    await guarded.end();
    expect(await statuses(...urls.map((at) => `${at}history/${/local-[\w-]+/.exec(stdout)}/`))).toEqual([403, 200]);
  });

  test('a log that cannot be written costs a warning and no job', async () => {
    const conf = confOf({ 'eventLog.enabled': true, 'eventLog.dir': join(folder, 'lookup.txt') });
    const { code, stdout, stderr } = await runCli(['--master', 'local[1]', ...conf, '-e', 'sc.range(5).count()']);
    expect([code, stdout, stderr.match(/Cannot write the event log/g)?.length]).toEqual([0, '5\n', 1]);
  });

  test('says what is wrong with its folder or its port', async () => {
    expect(await runCli(['history', join(folder, 'none')])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('There is no folder'),
    });
    const { code, stderr } = await runCli(['history', folder, '--port', new URL(urls[0]).port]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('it is in use')]);
  });
});
