// The providers against a real metastore and a real HBase, and Java code that uses their tokens and HDFS's.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runCli, startShell } from '../../support/cli.ts';
import { compileJars } from '../../support/jars.ts';
import { expectNoSecureLeaks, keytabOf, secureEnv, secureLayout } from '../../support/secure-cluster.ts';
import { confFlags } from '../../support/yarn-shell.ts';
import { startHBase, startMetastore } from './servers.ts';

const TOKEN_LIFE_MS = 20_000;
const LONG = { timeout: 900_000 };
const folder = mkdtempSync(join(tmpdir(), 'tshell-providers-'));
const jarsIn = (jars) => readdirSync(jars).map((name) => join(jars, name));
let hive;
let hbase;
let uses;

beforeAll(async () => {
  [hive, hbase] = await Promise.all([
    startMetastore(join(folder, 'hive'), TOKEN_LIFE_MS),
    startHBase(join(folder, 'hbase'), TOKEN_LIFE_MS),
  ]);
  const sources = [readFileSync(join(import.meta.dirname, 'Uses.java'), 'utf8')];
  const against = [hive.clientJars, hbase.clientJars, secureLayout.jars].flatMap(jarsIn);
  ({ uses } = await compileJars(folder, { uses: { sources, against } }));
});

afterAll(async () => {
  await Promise.all([hive?.stop(), hbase?.stop()]);
  rmSync(folder, { recursive: true, force: true });
});

function flags(jarFolders, more = {}) {
  const classpath = [...jarFolders, secureLayout.jars].map((jars) => join(jars, '*')).join(':');
  return [
    ...['--master', 'yarn', '--num-executors', '1'],
    ...confFlags({
      'driver.extraClassPath': classpath,
      'executor.extraClassPath': classpath,
      'driver.extraJavaOptions': '-XX:TieredStopAtLevel=1',
      'executor.extraJavaOptions': '-XX:TieredStopAtLevel=1',
      'executor.memoryOverhead': '768m',
      'security.credentials.timeout': '10min',
      ...more,
    }),
  ];
}

test.concurrent(
  'tasks with no ticket use HDFS, Hive and HBase, also after their first tokens',
  LONG,
  async (context) => {
    const login = ['--principal', 'guest', '--keytab', keytabOf('guest')];
    const added = ['--jars', [uses.path, ...jarsIn(hive.clientJars)].join(), '--files', hive.siteFile];
    const shell = startShell([...flags([hbase.clientJars]), ...login, ...added], {
      env: { ...secureEnv, KRB5CCNAME: 'FILE:/nonexistent' },
    });
    context.onTestFinished(async () => void (await shell.end()));
    const value = async (code) => {
      const { stdout, stderr } = await shell.run(`console.log('=' + JSON.stringify(${code}))`);
      return JSON.parse(/^=(.*)$/m.exec(stdout)?.[1] ?? JSON.stringify(stderr));
    };
    const inCell = (call) => value(`Java.type('uses.Uses').${call}`);
    const inTask = (call) => value(`sc.range(0, 1, 1, 1).map(() => Java.type('uses.Uses').${call}).first()`);
    // On a loaded machine such short tokens can run out before the next have come.
    const eventually = (probe) => context.expect.poll(probe, { timeout: 300_000, interval: 500 });
    const id = await value('sc.applicationId');

    // HBase comes into use while the shell runs.
    await shell.run(`:file ${hbase.siteFile}`);
    await eventually(() => inTask('hdfs()')).toBe('guest');
    await eventually(() => inTask('hive()')).toBe('default by token');
    await eventually(() => inTask('hbase()')).toBe('default');
    expect(await inTask('hasTicket()')).toBe(false);
    const jvm = await inTask('jvmName()');
    expect(jvm).toMatch(/^\d+@/);
    const firstTokensEnd = Date.now() + TOKEN_LIFE_MS;
    await eventually(() => inCell('hive()')).toBe('default by token');

    await eventually(() => Date.now() > firstTokensEnd).toBe(true);
    await eventually(() => inTask('hive()')).toBe('default by token');
    await eventually(() => inTask('hbase()')).toBe('default');
    await eventually(() => inCell('hive()')).toBe('default by token');
    expect(await inTask('jvmName()')).toBe(jvm);

    const { stderr } = await shell.end();
    expect(stderr).not.toContain('Cannot get tokens');
    await expectNoSecureLeaks([id]);
  },
);

test.concurrent("a main class gets a proxy user's tokens, and starts though HBase gives none", LONG, async () => {
  const wrong = { 'hadoop.hbase.regionserver.kerberos.principal': 'nobody/_HOST@TSHELL.TEST' };
  const { code, stdout, stderr } = await runCli(
    [
      'submit',
      ...flags([hive.clientJars, hbase.clientJars], wrong),
      ...['--proxy-user', 'guest', '--class', 'uses.Uses', uses.path],
    ],
    { env: { ...secureEnv, HIVE_CONF_DIR: dirname(hive.siteFile), HBASE_CONF_DIR: dirname(hbase.siteFile) } },
  );
  expect(stdout, `exit ${code}: ${stderr}`).toContain('HDFS as guest, with a new token for Hive');
  expect(stderr).toMatch(/Cannot get tokens for hbase: .*Check hbase.zookeeper.quorum.*hbase.enabled to false/);
  expect(code).toBe(0);
  await expectNoSecureLeaks(stderr.match(/application_\d+_\d+/));
});
