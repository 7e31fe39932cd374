import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { isOnYarn, resolveSettings, type Settings, setting, settingFamily } from '../config/settings.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import { loadHadoopConf, noHadoopConf } from '../hadoop/conf/load.ts';
import { CA_KEY, type HadoopConf } from '../hadoop/conf/values.ts';
import { KEYTAB_KEY, PRINCIPAL_KEY } from '../hadoop/security/gssapi.ts';
import { kerberosUser } from '../hadoop/security/user.ts';
import { usesKerberos } from '../hadoop/webhdfs/login.ts';
import type { Environment } from '../plan/hosts.ts';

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

/** Where the cluster knows who its users are, an application's pages are its owner's unless the settings say otherwise. */
const WITH_KERBEROS = { source: 'the default with Kerberos', values: { 'acls.enable': 'true' } };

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
    const isSecure = usesKerberos(hadoop.conf);
    const user = proxyUser ?? ((isSecure && kerberosUser(hadoop.conf)) || hadoop.user);
    return {
      ...base,
      ...(isSecure && { settings: { ...resolveSettings([WITH_KERBEROS]).settings, ...settings } }),
      hadoop: { ...hadoop, user, ...(proxyUser && { proxyUser }) },
    };
  } catch (error) {
    if (isOnYarn(settings)) throw error;
    return base;
  }
}
