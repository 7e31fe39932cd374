/** What the providers for Hive and HBase share: a site file says that the service is in use, and its client gets the token. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { debuglog } from 'node:util';
import { settingsDir } from '../../config/layout.ts';
import { settingFamily } from '../../config/settings.ts';
import { type Installed, NOTHING } from '../../deps/artifact.ts';
import { startupRequests } from '../../deps/startup.ts';
import { isTshellError, TshellError } from '../../errors/error.ts';
import type { HadoopConf } from '../../hadoop/conf/values.ts';
import { readProperties } from '../../hadoop/conf/xml.ts';
import type { Token } from '../../hadoop/security/credentials.ts';
import { fromUrlString } from '../../hadoop/webhdfs/tokens.ts';
import { effectiveClasspath } from '../../jvm/classpath/entries.ts';
import { sideOf } from '../../jvm/host/side.ts';
import type { TokenRequest } from '../../jvm/token-request.ts';
import type { Environment } from '../../plan/hosts.ts';
import type { BuiltInProvider, CredentialRequest } from './provider.ts';

export interface JavaService {
  readonly name: TokenRequest['service'];
  /** A later one's values win. */
  readonly siteFiles: readonly string[];
  /** Whether these values describe a service that asks for Kerberos. */
  isSecure(conf: HadoopConf): boolean;
  /** For the client, where the stock values would have it try a dead server for minutes. */
  readonly impatience: HadoopConf;
  /** The token as the service's clients look for it, by its alias. */
  aliased(token: Token, conf: HadoopConf): Record<string, Token>;
  /** What to check when the service cannot be reached, or refuses. */
  readonly advice: string;
}

const trace = debuglog('tshell-providers');

/** The driver's classpath comes first, as for Java code. It holds added site files, and Hadoop's folder. */
function siteFolders({ name }: JavaService, environment: Environment, installed: Installed): string[] {
  const { [`${name.toUpperCase()}_CONF_DIR`]: own, [`${name.toUpperCase()}_HOME`]: home } = process.env;
  const classpath = effectiveClasspath(installed, sideOf(environment, 'driver')).map(({ path }) => path);
  return [...classpath, settingsDir(), own, home && join(home, 'conf')].flatMap((folder) => folder || []);
}

/** Hadoop's values, then the site files', then those of `spark.hadoop.*`. */
function confOf(service: JavaService, environment: Environment, installed: Installed): HadoopConf {
  const folders = siteFolders(service, environment, installed);
  const files = service.siteFiles.flatMap((name) => folders.map((folder) => join(folder, name)).find(existsSync) ?? []);
  trace('%s: site files %j', service.name, files);
  const values = files
    .flatMap((file) => readProperties(file, [dirname(file)]))
    .flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]]));
  return {
    ...environment.hadoop?.conf,
    ...Object.fromEntries(values),
    ...service.impatience,
    ...settingFamily(environment.settings, 'hadoop.*'),
  };
}

const addsSiteFile = ({ siteFiles }: JavaService, { settings }: Environment): boolean =>
  startupRequests(settings).some(
    (request) =>
      request.type === 'sources' &&
      request.kind === 'file' &&
      request.sources.some((source) => siteFiles.some((name) => source.endsWith(name)) || /[*?{]/.test(source)),
  );

function remedyFor(error: TshellError, { name, advice }: JavaService, { login }: CredentialRequest): string {
  const remedies: Record<string, string> = {
    JAVA_NO_CLASS: "Add the jars that the client needs, Hadoop's among them; :conflicts lists what is missing.",
    KERBEROS_FAILED: login
      ? 'Check that --keytab holds current keys for --principal.'
      : 'Run kinit. Java reads only a ticket cache that is a file, so KRB5CCNAME may have to name one first.',
    PROVIDER_FAILED: advice,
  };
  const remedy = remedies[error.code] ?? error.remedy ?? '';
  return `${remedy} To do without them, set security.credentials.${name}.enabled to false.`.trim();
}

export const javaProvider =
  (service: JavaService): BuiltInProvider =>
  (environment, added) => ({
    name: service.name,
    optional: true,
    async obtain(request) {
      const { hadoop, login, renewer, signal } = request;
      // A submission that has no use for this service must not wait for --jars and --packages.
      const mayBeUsed = () =>
        addsSiteFile(service, environment) || service.isSecure(confOf(service, environment, NOTHING));
      if (renewer && !mayBeUsed()) return undefined;
      const installed = await added();
      const conf = confOf(service, environment, installed);
      if (!service.isSecure(conf)) return undefined;
      const { requestToken } = await import('../../jvm/token-request.ts');
      const asking = { service: service.name, conf, ...login, proxyUser: hadoop.proxyUser };
      const given = await requestToken(asking, environment, installed, signal).catch((cause: unknown) => {
        if (!isTshellError(cause)) throw cause;
        const message = cause.message.replace(/\.?$/, '.');
        throw new TshellError(cause.code, message, {
          fault: 'cluster',
          remedy: remedyFor(cause, service, request),
          cause,
        });
      });
      return given && { tokens: service.aliased(fromUrlString(given.token), conf), expiresAt: given.expiresAt };
    },
  });
