import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Settings, setting, settingFamily } from '../config/settings.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import { loadHadoopConf, noHadoopConf } from '../hadoop/conf/load.ts';
import { CA_KEY, type HadoopAccess, type HadoopConf } from '../hadoop/conf/values.ts';
import { currentPrincipal, KEYTAB_KEY, PRINCIPAL_KEY } from '../hadoop/security/gssapi.ts';
import { tokenOwner } from '../hadoop/security/token-file.ts';
import { usesKerberos } from '../hadoop/webhdfs/login.ts';
import type { Environment } from '../plan/hosts.ts';

export const isOnYarn = (settings: Settings): boolean => setting(settings, 'master').kind === 'yarn';

function readAuthorities(file: string): string {
  try {
    const certificates = readFileSync(file, 'latin1').match(
      /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g,
    );
    if (!certificates) throw new Error('it holds no PEM certificate');
    return certificates.map((pem) => new X509Certificate(pem).toString()).join('');
  } catch (error) {
    throw new TshellError('BAD_SETTING', `Cannot use ${file} as ssl.caFile: ${messageOf(error)}.`, {
      fault: 'usage',
      remedy: 'To make one from a Java trust store: keytool -list -rfc -keystore truststore.jks > ca.pem',
    });
  }
}

function keytabLogin(settings: Settings): HadoopConf {
  const [principal, keytab] = [setting(settings, 'kerberos.principal'), setting(settings, 'kerberos.keytab')];
  if (!principal && !keytab) return {};
  const refuse = (message: string) => new TshellError('BAD_SETTING', message, { fault: 'usage' });
  if (!principal || !keytab) throw refuse('--principal and --keytab go together.');
  if (!existsSync(keytab)) throw refuse(`There is no keytab ${keytab}.`);
  return { [PRINCIPAL_KEY]: principal, [KEYTAB_KEY]: resolve(keytab) };
}

/** With Kerberos the user is the principal's first part, as under Hadoop's default rule. */
function userOf({ conf, user }: HadoopAccess): string {
  try {
    return usesKerberos(conf) ? (tokenOwner() ?? currentPrincipal(conf)).split(/[/@]/)[0] : user;
  } catch {
    // The first request will fail for the same reason, and say so.
    return user;
  }
}

/** What tshell's settings put over the site's files. */
export function hadoopOverrides(settings: Settings): HadoopConf {
  const caFile = setting(settings, 'ssl.caFile');
  return {
    ...settingFamily(settings, 'hadoop.*'),
    ...keytabLogin(settings),
    ...(caFile && { [CA_KEY]: readAuthorities(caFile) }),
  };
}

/** On YARN a Hadoop configuration is a must. Locally, one that is missing or broken matters only to `hdfs:` paths. */
export function createEnvironment(settings: Settings, env: NodeJS.ProcessEnv = process.env): Environment {
  const base = { settings, cwd: process.cwd() };
  const overrides = hadoopOverrides(settings);
  try {
    const hadoop = loadHadoopConf(env, overrides);
    if (!hadoop) throw noHadoopConf('Running on YARN', env);
    const proxyUser = setting(settings, 'proxyUser');
    return { ...base, hadoop: { ...hadoop, user: proxyUser ?? userOf(hadoop), ...(proxyUser && { proxyUser }) } };
  } catch (error) {
    if (isOnYarn(settings)) throw error;
    return base;
  }
}
