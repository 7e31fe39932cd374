/** Asks providers for tokens, and checks what they give. */
import type { Installed } from '../../deps/artifact.ts';
import { isTshellError, messageOf, TshellError } from '../../errors/error.ts';
import { confText } from '../../hadoop/conf/values.ts';
import type { Token } from '../../hadoop/security/credentials.ts';
import { KEYTAB_KEY, PRINCIPAL_KEY } from '../../hadoop/security/gssapi.ts';
import { passableTokens, type Tokens } from '../../hadoop/security/token-file.ts';
import { usesKerberos } from '../../hadoop/webhdfs/login.ts';
import { fromUrlString } from '../../hadoop/webhdfs/tokens.ts';
import { resourceManagerEndpoints } from '../../hadoop/yarn/addresses.ts';
import type { Environment } from '../../plan/hosts.ts';
import type { Expiries } from '../../plan/tokens.ts';
import { hadoopOf } from '../cluster.ts';
import type { CredentialProvider, DelegationToken } from './provider.ts';
import { providersOf } from './providers.ts';

export interface Asker {
  readonly environment: Environment;
  readonly signal: AbortSignal;
  /** The application's jars and files, on this machine. */
  added(): Promise<Installed>;
  warning(text: string): void;
}

export interface Obtained {
  readonly tokens: Tokens;
  readonly expiries: Expiries;
}

/** What is wrong is said without the value, which may be a secret. */
function checked(alias: string, given: DelegationToken | string): Token {
  try {
    const { identifier, password, kind, service } = typeof given === 'string' ? fromUrlString(given) : given;
    const isWhole =
      [identifier, password].every(ArrayBuffer.isView) && [kind, service].every((text) => text === `${text}`);
    if (isWhole) return { identifier, password, kind, service };
  } catch {}
  throw new Error(`"${alias}" is neither { identifier, password, kind, service } nor a token's URL string.`);
}

export async function obtainFrom(
  provider: CredentialProvider,
  asker: Omit<Asker, 'warning'>,
  renewer?: string,
): Promise<Obtained> {
  const { environment, added, signal } = asker;
  const jars = async () => (await added()).artifacts.filter(({ kind }) => kind === 'jar').map(({ path }) => path);
  const { name } = provider;
  const hadoop = hadoopOf(environment);
  const [principal, keytab] = [hadoop.conf[PRINCIPAL_KEY], hadoop.conf[KEYTAB_KEY]];
  try {
    const login = keytab ? { principal, keytab } : undefined;
    const given = await provider.obtain({ hadoop, login, renewer, jars, signal });
    if (given === undefined) return { tokens: new Map(), expiries: {} };
    const { tokens, expiresAt } = given;
    if (tokens?.constructor?.name !== 'Object') throw new Error('obtain must give { tokens: { alias: token } }.');
    if (expiresAt !== undefined && !(Number.isFinite(expiresAt) && expiresAt > Date.now()))
      throw new Error(`they expire at ${expiresAt}, which is not a time to come in ms since 1970.`);
    return {
      tokens: new Map(Object.entries(tokens).map(([alias, token]) => [alias, checked(alias, token)])),
      expiries: expiresAt === undefined ? {} : { [name]: expiresAt },
    };
  } catch (cause) {
    signal.throwIfAborted();
    const known = isTshellError(cause) ? cause : undefined;
    throw new TshellError(known?.code ?? 'PROVIDER_FAILED', `Cannot get tokens for ${name}: ${messageOf(cause)}`, {
      fault: known?.fault ?? 'cluster',
      remedy: known?.remedy ?? `To do without them, set security.credentials.${name}.enabled to false.`,
      cause,
    });
  }
}

export const withRemedy = (error: unknown): string =>
  [messageOf(error), isTshellError(error) && error.remedy].filter(Boolean).join(' ');

/** Tokens that this process was handed are passed on. The ResourceManager renews what it can, and cancels it at the end. */
export async function submissionTokens(asker: Asker): Promise<Obtained> {
  const { conf } = hadoopOf(asker.environment);
  const { providers, unknown } = await providersOf(asker.environment, asker.added);
  for (const name of unknown)
    asker.warning(`security.credentials.${name}.enabled has no effect: there is no credential provider of that name.`);
  const [{ host }] = resourceManagerEndpoints(conf, 'address');
  const renewer = confText(conf, 'yarn.resourcemanager.principal')?.replace('_HOST', host.toLowerCase());
  const all = await Promise.all(
    providers.map((provider) =>
      obtainFrom(provider, asker, renewer).catch((error: unknown): Obtained => {
        if (!provider.optional || asker.signal.aborted) throw error;
        asker.warning(withRemedy(error));
        return { tokens: new Map(), expiries: { [provider.name]: 0 } };
      }),
    ),
  );
  return {
    tokens: new Map([...(usesKerberos(conf) ? passableTokens() : []), ...all.flatMap(({ tokens }) => [...tokens])]),
    expiries: Object.assign({}, ...all.map(({ expiries }) => expiries)),
  };
}
