// An application on the cluster with Kerberos and privacy, from its start to past the end of its first tokens.
import { expect, onTestFinished, test } from 'vitest';
import { runCli, startShell } from '../support/cli.ts';
import {
  expectNoSecureLeaks,
  keytabOf,
  secureEnv,
  secureReport,
  TOKEN_LIFETIME_MS,
} from '../support/secure-cluster.ts';

test('runs, saves and gives its logs from a keytab, and outlives its tokens', { timeout: 400_000 }, async () => {
  const env = { ...secureEnv, KRB5CCNAME: 'FILE:/nonexistent' };
  const flags = ['--master', 'yarn', '--num-executors', '1', '--principal', 'guest', '--keytab', keytabOf('guest')];
  const shell = startShell(flags, { env });
  onTestFinished(() => shell.end());
  const id = /application_\d+_\d+/.exec((await shell.run('sc.applicationId')).stdout)[0];
  const firstTokensEnd = Date.now() + TOKEN_LIFETIME_MS;
  const count = 'sc.textFile(out).map(n => [n % 2, 1]).reduceByKey((a, b) => a + b).values().sum() + " rows"';
  const first = await shell.run(`const out = '${id}'; sc.range(100).saveAsTextFile(out)\n${count}`);
  expect(first.stdout, first.stderr).toContain('100 rows');

  const held = await shell.run(
    "sc.onExecutors(() => require('node:fs').readFileSync(process.env.HADOOP_TOKEN_FILE_LOCATION, 'latin1').match(/[A-Z_]+_TOKEN/g)).flat()",
  );
  expect(held.stdout, held.stderr).toContain('HDFS_DELEGATION_TOKEN');
  expect(held.stdout).not.toContain('YARN_AM_RM_TOKEN');
  expect(await runCli(['status', id], { env: secureEnv })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('RUNNING'),
  });

  await expect.poll(() => Date.now() > firstTokensEnd, { timeout: 2 * TOKEN_LIFETIME_MS, interval: 500 }).toBe(true);
  const later = await shell.run(
    `sc.requestExecutors(2); sc.waitForExecutors(2)\n${count}\nsc.fs.rm(out, { recursive: true })`,
  );
  expect(later.stdout, later.stderr).toContain('100 rows');

  expect((await shell.end()).code).toBe(0);
  await expectNoSecureLeaks([id]);
  expect(await secureReport(id)).toMatchObject({ user: 'guest', finalStatus: 'SUCCEEDED' });
});
