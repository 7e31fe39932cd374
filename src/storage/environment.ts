import { type Settings, setting, settingFamily } from '../config/settings.ts';
import { loadHadoopConf, noHadoopConf } from '../hadoop/conf/load.ts';
import type { Environment } from '../plan/hosts.ts';

export const isOnYarn = (settings: Settings): boolean => setting(settings, 'master').kind === 'yarn';

/** On YARN a Hadoop configuration is a must. Locally, one that is missing or broken matters only to `hdfs:` paths. */
export function createEnvironment(settings: Settings, env: NodeJS.ProcessEnv = process.env): Environment {
  const base = { settings, cwd: process.cwd() };
  try {
    const hadoop = loadHadoopConf(env, settingFamily(settings, 'hadoop.*'));
    if (!hadoop) throw noHadoopConf('Running on YARN', env);
    return { ...base, hadoop };
  } catch (error) {
    if (isOnYarn(settings)) throw error;
    return base;
  }
}
