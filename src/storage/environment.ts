import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type Settings, setting, settingFamily } from '../config/settings.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import { loadHadoopConf, noHadoopConf } from '../hadoop/conf/load.ts';
import { CA_KEY, type HadoopConf } from '../hadoop/conf/values.ts';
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

/** What tshell's settings put over the site's files. */
export function hadoopOverrides(settings: Settings): HadoopConf {
  const caFile = setting(settings, 'ssl.caFile');
  return { ...settingFamily(settings, 'hadoop.*'), ...(caFile && { [CA_KEY]: readAuthorities(caFile) }) };
}

/** On YARN a Hadoop configuration is a must. Locally, one that is missing or broken matters only to `hdfs:` paths. */
export function createEnvironment(settings: Settings, env: NodeJS.ProcessEnv = process.env): Environment {
  const base = { settings, cwd: process.cwd() };
  const overrides = hadoopOverrides(settings);
  try {
    const hadoop = loadHadoopConf(env, overrides);
    if (!hadoop) throw noHadoopConf('Running on YARN', env);
    return { ...base, hadoop };
  } catch (error) {
    if (isOnYarn(settings)) throw error;
    return base;
  }
}
