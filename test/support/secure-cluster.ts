// The running secure minicluster, for tests. Its web services are asked with curl, not with tshell's own client.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { encodeCredentials } from '../../src/hadoop/security/credentials.ts';
import { fromUrlString, HDFS_TOKEN_KIND } from '../../src/hadoop/webhdfs/tokens.ts';
import * as kerberos from '../../src/minicluster/kerberos.ts';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { miniclusterStatus } from '../../src/minicluster/minicluster.ts';
import { containerProcesses } from '../../src/minicluster/processes.ts';

/** Of HDFS's delegation tokens, on a cluster that the tests started. */
export const TOKEN_LIFETIME_MS = 75_000;

export const secureLayout = miniclusterLayout(process.env, true);
/** May act as any other user. The other user is `guest`. */
export const me = userInfo().username;
export const caFile = kerberos.certificateOf(secureLayout);
/** With a ticket for `me`. The variables must be set before Kerberos's library is first used. */
export const secureEnv = {
  HADOOP_CONF_DIR: secureLayout.conf,
  YARN_CONF_DIR: secureLayout.conf,
  ...kerberos.kerberosEnv(secureLayout),
};

export const principalOf = (user = me) => `${user}@${kerberos.REALM}`;
export const keytabOf = (user = me) => kerberos.keytabOf(secureLayout, user);

/** Logs a user in, and gives their KRB5CCNAME. */
export async function ticketOf(user) {
  await kerberos.logIn(secureLayout, process.env, user);
  return kerberos.kerberosEnv(secureLayout, user).KRB5CCNAME;
}

export function secureCluster() {
  const status = miniclusterStatus({ secure: true });
  if (status.state !== 'running') throw new Error(`The secure minicluster is ${status.state}`);
  return status;
}

/** The body of the answer, as `me` or with another KRB5CCNAME. `args` go to curl. */
export async function secureGet(url, { tickets = secureEnv.KRB5CCNAME, args = [] } = {}) {
  const options = { env: { ...process.env, ...secureEnv, KRB5CCNAME: tickets }, maxBuffer: 2 ** 28 };
  return (
    await promisify(execFile)('curl', ['-sSL', '--noproxy', '*', '--negotiate', '-u', ':', ...args, url], options)
  ).stdout;
}

/** A file in `folder` with guest's tokens for YARN and HDFS, as Oozie's launcher would have. */
export async function handedTokens(folder) {
  const { resourceManagerUrl, nameNodeUrl, defaultFs } = secureCluster();
  const tickets = await ticketOf('guest');
  const post = ['-H', 'Content-Type: application/json', '-d', '{"renewer":"yarn"}'];
  const yarn = await secureGet(`${resourceManagerUrl}/ws/v1/cluster/delegation-token`, { tickets, args: post });
  const query = `op=GETDELEGATIONTOKEN&renewer=yarn&kind=${HDFS_TOKEN_KIND}&service=${new URL(defaultFs).host}`;
  const hdfs = await secureGet(`${nameNodeUrl}/webhdfs/v1/?${query}`, { tickets });
  const tokens = new Map([
    ['yarn', fromUrlString(JSON.parse(yarn).token)],
    ['hdfs', fromUrlString(JSON.parse(hdfs).Token.urlString)],
  ]);
  const file = join(folder, 'tokens');
  writeFileSync(file, encodeCredentials({ tokens, secrets: new Map() }));
  return file;
}

export async function secureReport(id) {
  return JSON.parse(await secureGet(`${secureCluster().resourceManagerUrl}/ws/v1/cluster/apps/${id}`)).app;
}

/** Waits for these applications to end and their processes to go, and fails if they do not. */
export async function expectNoSecureLeaks(ids: string[], timeoutMs = 60_000) {
  for (const deadline = Date.now() + timeoutMs; ; await sleep(300)) {
    const apps = (await Promise.all(ids.map(secureReport))).filter(
      ({ state }) => !/FINISHED|FAILED|KILLED/.test(state),
    );
    const left = containerProcesses(secureLayout.nodes).filter(({ applicationId }) => ids.includes(applicationId));
    if (apps.length + left.length === 0) return;
    if (Date.now() > deadline)
      throw new Error(`Leaked: ${[...apps.map(({ id }) => id), ...left.map(({ containerId }) => containerId)]}`);
  }
}
