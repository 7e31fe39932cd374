/** A realm of its own for the secure minicluster, on MIT's KDC. Every file is in the cluster's folder. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, TshellError } from '../errors/error.ts';
import type { Addresses } from './addresses.ts';
import type { Java } from './java.ts';
import type { Layout } from './layout.ts';

export const REALM = 'TSHELL.TEST';
/** A second user, with no rights beyond anybody's. */
export const GUEST = 'guest';
/** It guards a key whose file only the user can read. */
export const KEYSTORE_PASSWORD = 'minicluster';

const TOOLS = ['krb5kdc', 'kdb5_util', 'kadmin.local', 'kinit'];
/** Servers' tools are often not on a user's PATH. */
const TOOL_FOLDERS = ['/usr/sbin', '/usr/bin', '/opt/homebrew/opt/krb5/sbin', '/opt/homebrew/opt/krb5/bin'];
const WEB_HOSTS = ['localhost', '127.0.0.1', '127.0.0.2', '127.0.0.3'];

export const keytabOf = (layout: Layout, user: string): string => join(layout.kerberos, `${user}.keytab`);
export const keystoreOf = (layout: Layout): string => join(layout.kerberos, 'tls.p12');
export const certificateOf = (layout: Layout): string => join(layout.conf, 'ca.pem');

export function findTool(name: string, env: NodeJS.ProcessEnv): string | undefined {
  return [...(env.PATH ?? '').split(delimiter), ...TOOL_FOLDERS].map((folder) => join(folder, name)).find(existsSync);
}

/** Why there can be no KDC on this machine, if so. */
export function kdcMissing(env: NodeJS.ProcessEnv): TshellError | undefined {
  const missing = TOOLS.filter((name) => !findTool(name, env));
  if (missing.length === 0) return undefined;
  return new TshellError(
    'NO_KDC',
    `The secure minicluster needs MIT Kerberos, and there is no ${missing.join(', ')}.`,
    {
      fault: 'usage',
      remedy:
        'Install it (Debian and Ubuntu: apt install krb5-kdc krb5-admin-server krb5-user; macOS: brew install krb5).',
    },
  );
}

/** What points Kerberos's clients at the realm, and at a user's tickets. */
export function kerberosEnv(layout: Layout, user = userInfo().username): { KRB5_CONFIG: string; KRB5CCNAME: string } {
  return {
    KRB5_CONFIG: join(layout.conf, 'krb5.conf'),
    KRB5CCNAME: `FILE:${join(layout.kerberos, `${user}.tickets`)}`,
  };
}

export const kdcEnv = (layout: Layout) => ({
  ...kerberosEnv(layout),
  KRB5_KDC_PROFILE: join(layout.kerberos, 'kdc.conf'),
});

export async function runTool(
  command: string,
  args: string[],
  env: NodeJS.ProcessEnv,
  cwd: string,
  input = '',
): Promise<void> {
  const running = promisify(execFile)(command, args, { env, cwd });
  running.child.stdin?.on('error', () => {}).end(input);
  await running.catch((error: unknown) => {
    throw new TshellError(
      'MINICLUSTER_FAILED',
      `Setting up the secure minicluster failed: ${messageOf(error).trim()}`,
      {
        fault: 'cluster',
      },
    );
  });
}

function writeProfiles(layout: Layout, { kdc }: Addresses): void {
  const { KRB5_CONFIG, KRB5_KDC_PROFILE } = kdcEnv(layout);
  // No name is ever looked up in DNS.
  const client = `[libdefaults]
  default_realm = ${REALM}
  dns_lookup_kdc = false
  dns_lookup_realm = false
  dns_canonicalize_hostname = false
  rdns = false
  qualify_shortname = ""
  udp_preference_limit = 1
  forwardable = true
[realms]
  ${REALM} = {
    kdc = ${kdc}
  }
`;
  const server = `[kdcdefaults]
  kdc_listen = ${kdc}
  kdc_tcp_listen = ${kdc}
[realms]
  ${REALM} = {
    database_name = "${join(layout.kerberos, 'principals')}"
    key_stash_file = "${join(layout.kerberos, 'stash')}"
    max_life = 7d
    max_renewable_life = 7d
  }
[logging]
  default = STDERR
`;
  writeFileSync(KRB5_CONFIG, client);
  writeFileSync(KRB5_KDC_PROFILE, server);
}

async function createCertificate(layout: Layout, java: Java): Promise<void> {
  const store = ['-alias', 'minicluster', '-keystore', keystoreOf(layout), '-storepass', KEYSTORE_PASSWORD];
  const names = WEB_HOSTS.map((host) => (host === 'localhost' ? `dns:${host}` : `ip:${host}`)).join();
  const keytool = (...args: string[]) =>
    runTool(join(java.home, 'bin', 'keytool'), [...args, ...store], { LANG: 'C.UTF-8' }, layout.root);
  await keytool(
    '-genkeypair',
    '-keyalg',
    'EC',
    '-storetype',
    'PKCS12',
    '-validity',
    '365',
    '-dname',
    'CN=localhost',
    '-ext',
    `san=${names}`,
  );
  await keytool('-exportcert', '-rfc', '-file', certificateOf(layout));
}

/** New keys for the daemons and the users, and a certificate for the web servers. */
export async function createRealm(layout: Layout, at: Addresses, java: Java, env: NodeJS.ProcessEnv): Promise<void> {
  rmSync(layout.kerberos, { recursive: true, force: true });
  mkdirSync(layout.kerberos, { recursive: true, mode: 0o700 });
  writeProfiles(layout, at);
  const tool = (name: string, args: string[], input: string) =>
    runTool(findTool(name, env) ?? name, args, kdcEnv(layout), layout.kerberos, input);
  const { username } = userInfo();
  const keytabs = {
    hdfs: ['hdfs/localhost'],
    yarn: ['yarn/localhost'],
    HTTP: WEB_HOSTS.map((host) => `HTTP/${host}`),
    [GUEST]: [GUEST],
    [username]: [username],
  };
  const script = Object.entries(keytabs).flatMap(([keytab, principals]) =>
    principals.map((principal) => `addprinc -randkey ${principal}\nktadd -k ${keytab}.keytab ${principal}\n`),
  );
  await tool('kdb5_util', ['create', '-s', '-r', REALM], `${crypto.randomUUID()}\n`.repeat(2));
  await tool('kadmin.local', ['-r', REALM], script.join(''));
  await createCertificate(layout, java);
}

/** Fills `user`'s ticket cache from their keytab. */
export function logIn(
  layout: Layout,
  env: NodeJS.ProcessEnv,
  user = userInfo().username,
  principal = user,
): Promise<void> {
  const args = ['-l', '7d', '-k', '-t', keytabOf(layout, user), principal];
  return runTool(findTool('kinit', env) ?? 'kinit', args, kerberosEnv(layout, user), layout.root);
}
