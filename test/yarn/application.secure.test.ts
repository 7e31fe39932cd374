// Applications on the cluster with Kerberos and privacy, from their start to past the end of their first tokens. They run
// side by side, so that there is one wait for that.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, test } from 'vitest';
import { containerProcesses } from '../../src/minicluster/processes.ts';
import { createSecret, dial } from '../../src/net/channel.ts';
import { runCli, startShell } from '../support/cli.ts';
import { startHistory } from '../support/history.ts';
import { compileJars } from '../support/jars.ts';
import { SecretSearch, unlessGone } from '../support/secret-search.ts';
import {
  caFile,
  expectNoSecureLeaks,
  keytabOf,
  me,
  secureCluster,
  secureEnv,
  secureGet,
  secureLayout,
  secureReport,
  TOKEN_LIFETIME_MS,
  ticketOf,
} from '../support/secure-cluster.ts';
import { openTerminal } from '../support/terminal.ts';
import { portsOf } from '../support/yarn-shell.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-secure-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const LONG = { timeout: 600_000 };
const noTicket = { ...secureEnv, KRB5CCNAME: 'FILE:/nonexistent' };
const SMALL = ['--num-executors', '1', '--executor-memory', '512m'];
const LOGIN = ['--principal', me, '--keytab', keytabOf()];
const applicationIn = (text) => /application_\d+_\d+/.exec(text)[0];

const SAVE = 'sc.range(100).saveAsTextFile(sc.applicationId)';
const COUNT =
  'sc.textFile(sc.applicationId).map(n => [n % 2, 1]).reduceByKey((a, b) => a + b).values().sum() + " rows"';
const REMOVE = 'sc.fs.rm(sc.applicationId, { recursive: true })';
const HELD =
  "sc.onExecutors(() => require('node:fs').readFileSync(process.env.HADOOP_TOKEN_FILE_LOCATION, 'latin1').match(/[A-Z_]+_TOKEN|VAULT_\\w+/g).sort()).flat().join()";

// Its token's kind says whether it went with the submission, and how many jars the provider was shown.
writeFileSync(
  join(cwd, 'vault.ts'),
  `import { randomBytes } from 'node:crypto'
   import type { CredentialProvider } from 'tshell'
   export default {
     name: 'vault',
     async obtain({ renewer, jars }) {
       const kind = 'VAULT_' + (renewer ? 'first' : 'later') + '_' + (await jars()).length
       const token = { kind, service: '', identifier: Buffer.of(1), password: randomBytes(20) }
       return { tokens: { vault: token }, expiresAt: Date.now() + ${TOKEN_LIFETIME_MS} }
     },
   } satisfies CredentialProvider`,
);
const VAULT = ['--conf', 'security.credentials.providers=vault.ts'];

// For `tshell submit`. It leaves nothing in HDFS.
writeFileSync(
  join(cwd, 'job.ts'),
  `import { createContext } from 'tshell'
   const sc = createContext()
   const folder = sc.applicationId + '-job'
   sc.range(7).saveAsTextFile(folder)
   console.log(sc.textFile(folder).count() + ' rows of ' + sc.fs.ls(folder)[0].path.split('/user/')[1].split('/')[0])
   sc.fs.rm(folder, { recursive: true })`,
);

const pagesUnder = (url: string) => async (page: string) => {
  const response = await fetch(new URL(page, url));
  if (response.status !== 200) throw new Error(`${response.status} from ${page}`);
  return response.text();
};

/** Tokens that were made before `time` are then of no use. */
const untilExpiry = (time: number) => sleep(time + TOKEN_LIFETIME_MS - Date.now() + 100);

const hdfsStatus = async (path: string) =>
  JSON.parse(await secureGet(`${secureCluster().nameNodeUrl}/webhdfs/v1${path}?op=GETFILESTATUS`)).FileStatus;

function nodeProcesses(id: string, role: string) {
  return containerProcesses(secureLayout.nodes).filter(({ applicationId, pid }) => {
    return (
      applicationId === id && unlessGone(() => readFileSync(`/proc/${pid}/cmdline`, 'utf8'))?.endsWith(`\0${role}\0`)
    );
  });
}

test.concurrent('a shell runs a job, a jar and a save, outlives its tokens, and shows no secret', LONG, async (t) => {
  const { expect } = t;
  const { greeter } = await compileJars(cwd, {
    greeter: { sources: ['package p; public class Greeter { public static String greet() { return "hello"; } }'] },
  });
  const events = ['--conf', 'spark.eventLog.enabled=true', '--conf', `spark.eventLog.dir=file://${cwd}/events`];
  const flags = ['--master', 'yarn', '--num-executors', '1', '--jars', greeter.path, ...VAULT, ...events];
  const shell = startShell([...flags, ...LOGIN], {
    cwd,
    env: { ...noTicket, NODE_DEBUG: 'tshell-sasl' },
  });
  t.onTestFinished(() => shell.end());
  const id = applicationIn((await shell.run('sc.applicationId')).stdout);
  const submitted = Date.now();
  const first = await shell.run(
    `${SAVE}\n${COUNT}\n${HELD}\nsc.range(1).map(() => Java.type('p.Greeter').greet()).first()`,
  );
  expect(first.stdout, first.stderr).toMatch(/100 rows.*HDFS_DELEGATION_TOKEN.*VAULT_\w+_1.*hello/s);
  expect(first.stdout).not.toContain('YARN_AM_RM_TOKEN');
  expect(shell.output.stderr).toMatch(/(?=.*Kerberos and privacy)(?=.*Negotiate, \d+ bytes)/s);
  const added = await shell.run(
    `:file hdfs:///user/${me}/${id}/part-00000\nsc.range(1).map(() => require('node:fs').readFileSync(Files.get('part-00000'), 'utf8').slice(0, 3)).first()`,
  );
  expect(added.stdout, added.stderr).toContain('0\n1');
  const failed = await shell.run(
    "sc.range(1).map(() => { console.log('to the log'); throw new Error('on purpose'); }).count()\nsc.textFile('/absent').count()\n:conf",
  );
  expect(failed.stderr).toContain('on purpose');

  const search = new SecretSearch(keytabOf());
  search.addProcess(shell.child.pid);
  search.addContainers(id);
  const [url] = /http:\/\/127\.0\.0\.1:\d+\/(?!proxy)\S*/.exec((await shell.run(':ui')).stdout);
  expect(await search.addPages(':ui', pagesUnder(url))).toContain('on purpose');
  // Another user of this machine does not have the key in that address.
  expect((await fetch(new URL('/jobs', url))).status).toBe(403);
  const status = await runCli(['status', id, ...LOGIN], { env: noTicket });
  expect(status.stdout, status.stderr).toContain('RUNNING');
  const withKey = await startHistory([`file://${cwd}/events`, ...LOGIN], { env: noTicket }, t.onTestFinished);

  await untilExpiry(submitted);
  const later = await shell.run(`sc.requestExecutors(2); sc.waitForExecutors(2)\n${COUNT}\n${REMOVE}\n${HELD}`);
  expect(later.stdout, later.stderr).toMatch(/100 rows.*VAULT_later_1.*VAULT_later_1/s);
  search.addContainers(id);
  const logs = await runCli(['logs', id, ...LOGIN], { env: noTicket });
  expect(search.add('logs', logs.stdout + logs.stderr)).toContain('New tokens for hadoopfs');
  expect(logs.stdout).toMatch(/Read \S+part-00000 from HDFS/);

  const { stdout, stderr } = await shell.end();
  await expectNoSecureLeaks([id]);
  const report = await secureReport(id);
  expect(report).toMatchObject({ user: me, state: 'FINISHED' });
  search.add('output and errors', stdout + stderr);
  search.add('report', JSON.stringify(report));
  expect(search.addFolder(join(cwd, 'events'))).not.toEqual([]);
  expect(search.add('history', await pagesUnder(withKey)(''))).toContain(id);
  expect(await search.addPages('history', pagesUnder(`${withKey}history/${id}/`))).toContain('on purpose');
  expect(search.leaks()).toEqual([]);
});

test.concurrent('with a keytab a session outlives its tokens alone, and so does its next attempt', LONG, async (t) => {
  const { expect } = t;
  const tshell = (args, stdin?) => runCli([...args, ...LOGIN], { cwd, env: noTicket, stdin });
  const started = await tshell(['session', 'start', ...SMALL, ...VAULT, '--conf', 'driver.supervise=true']);
  expect(started.stderr).toContain('the keytab is in the private staging folder');
  const [id, submitted] = [applicationIn(started.stdout), Date.now()];
  t.onTestFinished(() => tshell(['kill', id]));
  const staging = `/user/${me}/.tshell/staging/${id}`;
  expect(await hdfsStatus(staging)).toMatchObject({ permission: '700' });
  expect(await hdfsStatus(`${staging}/keytab.sealed.1`)).toMatchObject({ permission: '600' });

  const search = new SecretSearch(keytabOf());
  const terminal = await openTerminal(['attach', id, ...LOGIN], { cwd, env: noTicket });
  t.onTestFinished(() => terminal.close());
  expect(await terminal.run(`${SAVE}; ${COUNT}`)).toContain('100 rows');
  expect(
    await terminal.run("sc.onExecutors(() => require('node:fs').readdirSync('.').some((name) => /keytab/.test(name)))"),
  ).toContain('false');
  search.addProcess(terminal.pid);
  search.addContainers(id);
  const state = search.addFolder(terminal.folder).map((file) => readFileSync(file, 'utf8'));
  expect(state.join(), 'the history file').toContain('saveAsTextFile');
  terminal.press('ctrl-d');
  await terminal.ended;
  search.add('terminal', terminal.raw());
  const proxy = `${secureCluster().resourceManagerUrl}/proxy/${id}`;
  await search.addPages('proxy', (page) => secureGet(`${proxy}/${page}`, { args: ['--fail'] }));

  const submit = (...flags) =>
    runCli(['submit', '--session', id, ...LOGIN, ...flags, 'job.ts'], { cwd, env: noTicket });
  const own = [
    `ssl.caFile=${caFile}`,
    'spark.hadoop.dfs.http.policy=HTTPS_ONLY',
    'spark.yarn.security.tokens.hive.enabled=false',
    'security.credentials.timeout=90s',
    `spark.yarn.access.namenodes=${secureCluster().defaultFs}`,
    'storage.timeout=90s',
    'storage.retryTime=40s',
    `local.dir=${cwd}`,
  ].flatMap((text) => ['--conf', text]);
  const program = await submit(...own, ...VAULT);
  expect(program, program.stderr).toMatchObject({ code: 0, stdout: `7 rows of ${me}\n` });
  search.add('a program', program.stdout + program.stderr);
  expect(await submit(...own, '--queue', 'adhoc')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("cannot change its session's yarn.queue."),
  });

  await untilExpiry(submitted);
  const later = await tshell(['attach', id], `${COUNT}\n${HELD}`);
  expect(later.stdout, later.stderr).toMatch(/100 rows.*VAULT_later/s);
  process.kill(nodeProcesses(id, 'am')[0].pid, 'SIGKILL');
  const attempt = async () => {
    const { amContainerLogs, state } = await secureReport(id);
    return `${state} ${amContainerLogs}`;
  };
  await expect.poll(attempt, { timeout: 240_000, interval: 500 }).toMatch(/^RUNNING .*_02_0+1\//);
  const again = await tshell(['attach', id], `${COUNT}\n${REMOVE}\n${HELD}`);
  expect(again.stdout, again.stderr).toMatch(/100 rows.*VAULT_later/s);
  search.addContainers(id);
  const logs = await tshell(['logs', id]);
  expect(search.add('logs', logs.stdout + logs.stderr)).toContain('Attempt 2');
  expect(search.leaks()).toEqual([]);

  expect(await tshell(['kill', id])).toMatchObject({ code: 0 });
  await expectNoSecureLeaks([id]);
  expect(await hdfsStatus(staging)).toBeUndefined();
});

test.concurrent('without one its owner brings new tokens by attaching, and nobody else gets in', LONG, async (t) => {
  const { expect } = t;
  // The session is guest's, for whom this user acts. Without that flag this user is a stranger.
  const tshell = (args, stdin?) => runCli([...args, '--proxy-user', 'guest'], { env: secureEnv, stdin });
  const started = await tshell(['session', 'start', ...SMALL]);
  expect(started.stderr).toMatch(/its tokens last until .* UTC, and only an attached client gets new ones/);
  const id = applicationIn(started.stdout);
  t.onTestFinished(() => tshell(['kill', id]));
  const first = await tshell(['attach', id], `${SAVE}\n${COUNT}`);
  expect(first.stdout, first.stderr).toContain('100 rows');
  const program = await runCli(['submit', '--session', id, '--proxy-user', 'guest', 'job.ts'], { cwd, env: secureEnv });
  expect(program, program.stderr).toMatchObject({ code: 0, stdout: '7 rows of guest\n' });
  const left = Date.now();

  const tickets = await ticketOf('guest');
  const asStranger = (...args) => runCli(args, { env: secureEnv });
  const refused = (text) => ({ code: 3, stdout: '', stderr: expect.stringMatching(text) });
  expect(await asStranger('attach', id, '-e', '1')).toMatchObject(refused('belongs to guest'));
  expect(await asStranger('logs', id)).toMatchObject(refused('belongs to guest'));
  const { nameNodeUrl, resourceManagerUrl } = secureCluster();
  const ticket = `${nameNodeUrl}/webhdfs/v1/user/guest/.tshell/staging/${id}/ticket.json?op=OPEN`;
  expect(await secureGet(ticket)).toContain('Permission denied');
  const page = `${resourceManagerUrl}/proxy/${id}/jobs?proxyapproved=true`;
  expect(await secureGet(page)).toContain(`${me} may not see this application`);
  expect(await secureGet(page, { tickets })).toContain('saveAsTextFile');
  // The executor holds shuffle blocks by now, and its port opens only to the secret in that ticket.
  const [{ pid }] = nodeProcesses(id, 'container');
  const host = /\bNM_HOST=([^\0]+)/.exec(readFileSync(`/proc/${pid}/environ`, 'utf8'))[1];
  const address = { host, port: portsOf(pid).listening[0] };
  await expect(dial(address, createSecret())).rejects.toMatchObject({
    cause: { code: expect.stringMatching(/^ERR_SSL/) },
  });
  (await dial(address, Buffer.from(JSON.parse(await secureGet(ticket, { tickets })).secret, 'base64'))).close();

  // This fills the wait: a program whose driver is in the cluster, and which has only the submission's tokens.
  const flags = ['--master', 'yarn', '--deploy-mode', 'cluster', '--proxy-user', 'guest', ...SMALL];
  const hosted = await runCli(['submit', ...flags, 'job.ts'], { cwd, env: secureEnv });
  expect(hosted, hosted.stderr).toMatchObject({ code: 0, stdout: '7 rows of guest\n' });
  const hostedId = applicationIn(hosted.stderr);
  await expectNoSecureLeaks([hostedId]);
  expect(await secureReport(hostedId)).toMatchObject({ user: 'guest', finalStatus: 'SUCCEEDED' });
  expect(await hdfsStatus(`/user/guest/.tshell/staging/${hostedId}`)).toBeUndefined();

  await untilExpiry(left);
  const later = await tshell(['attach', id], `${COUNT}\n${REMOVE}`);
  expect(later.stdout, later.stderr).toContain('100 rows');
  expect(await tshell(['session', 'stop', id])).toMatchObject({ code: 0 });
  await expectNoSecureLeaks([id]);
  expect(await hdfsStatus(`/user/guest/.tshell/staging/${id}`)).toBeUndefined();
});
