/** Which providers an application has: tshell's own, and those in the modules of `security.credentials.providers`. */
import { resolve } from 'node:path';
import { type Settings, setting, settingFamily } from '../../config/settings.ts';
import type { Installed } from '../../deps/artifact.ts';
import { messageOf, TshellError } from '../../errors/error.ts';
import type { HadoopConf } from '../../hadoop/conf/values.ts';
import { KEYTAB_KEY } from '../../hadoop/security/gssapi.ts';
import { usesKerberos } from '../../hadoop/webhdfs/login.ts';
import type { Environment } from '../../plan/hosts.ts';
import { hadoopOf } from '../cluster.ts';
import { hadoopFsProvider } from './hadoopfs.ts';
import { hbaseProvider } from './hbase.ts';
import { hiveProvider } from './hive.ts';
import type { BuiltInProvider, CredentialProvider } from './provider.ts';

const BUILT_IN: readonly BuiltInProvider[] = [hadoopFsProvider, hiveProvider, hbaseProvider];

/** A process that was handed tokens, as by YARN or Oozie, has no login unless it has a keytab. */
const canLogIn = (conf: HadoopConf): boolean =>
  usesKerberos(conf) && (KEYTAB_KEY in conf || !process.env.HADOOP_TOKEN_FILE_LOCATION);

const switches = (settings: Settings): Map<string, boolean> =>
  new Map(
    Object.entries(settingFamily(settings, 'security.credentials.*.enabled')).map(([name, text]) => [
      name,
      text.trim().toLowerCase() === 'true',
    ]),
  );

function badProvider(file: string, why: string): TshellError {
  return new TshellError('BAD_PROVIDER', `Cannot use ${file} as a credential provider: ${why}`, {
    fault: 'usage',
    remedy: 'security.credentials.providers lists modules whose default export is { name, obtain(request) }.',
  });
}

async function load(file: string, cwd: string): Promise<CredentialProvider> {
  const { importModule } = await import('../../deps/modules/loader.ts');
  let provider: Partial<CredentialProvider> | undefined;
  try {
    provider = Reflect.get(await importModule(resolve(cwd, file), cwd), 'default');
  } catch (error) {
    throw badProvider(file, messageOf(error));
  }
  if (typeof provider?.obtain !== 'function') throw badProvider(file, 'its default export has no obtain function.');
  if (typeof provider.name !== 'string' || !/^[\w-]+$/.test(provider.name))
    throw badProvider(file, 'its name must be a word of letters, digits, _ and -.');
  return provider as CredentialProvider;
}

/** Those that are switched on and can work here, and the names that are switched on but belong to none. */
export async function providersOf(
  environment: Environment,
  added: () => Promise<Installed>,
): Promise<{ providers: CredentialProvider[]; unknown: string[] }> {
  const { settings, cwd } = environment;
  const builtIn = BUILT_IN.map((create) => create(environment, added));
  const own: CredentialProvider[] = [];
  const isTaken = (name: string): boolean => [...builtIn, ...own].some((provider) => provider.name === name);
  for (const file of setting(settings, 'security.credentials.providers') ?? []) {
    const provider = await load(file, cwd);
    if (isTaken(provider.name)) throw badProvider(file, `there is already one named ${provider.name}.`);
    own.push(provider);
  }
  const isOn = switches(settings);
  const usable = canLogIn(hadoopOf(environment).conf) ? [...builtIn, ...own] : own;
  return {
    providers: usable.filter(({ name }) => isOn.get(name) ?? true),
    unknown: [...isOn.keys()].filter((name) => isOn.get(name) && !isTaken(name)),
  };
}
