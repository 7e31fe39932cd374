/** What a credential provider is. These types are public: users write providers too. */
import type { Installed } from '../../deps/artifact.ts';
import type { Environment } from '../../plan/hosts.ts';

/** One of Hadoop's delegation tokens. */
export interface DelegationToken {
  readonly identifier: Uint8Array;
  readonly password: Uint8Array;
  readonly kind: string;
  readonly service: string;
}

export interface CredentialRequest {
  /** The folder of the site files, the values in Hadoop's own, and whose tokens are wanted. */
  readonly hadoop: {
    readonly dir: string;
    readonly conf: Readonly<Record<string, string>>;
    readonly user: string;
    /** Set, and the same as `user`, when the login acts for somebody else. */
    readonly proxyUser?: string;
  };
  /** `keytab` is a path on this machine. Without this, the login is the ticket cache. */
  readonly login?: { readonly principal: string; readonly keytab: string };
  /** The ResourceManager's principal, for tokens that go with the submission. Nobody renews later ones. */
  readonly renewer?: string;
  /** The application's jars, as paths on this machine in classpath order. The first call may have to fetch them. */
  jars(): Promise<string[]>;
  readonly signal: AbortSignal;
}

export interface ProvidedCredentials {
  /** By their alias in Hadoop's `Credentials`. A string is what `Token.encodeToUrlString()` gives. */
  readonly tokens: Readonly<Record<string, DelegationToken | string>>;
  /** When the first of them stops working, in ms since 1970. The provider is asked again before then, or else never. */
  readonly expiresAt?: number;
}

/** Gets the tokens with which containers, which have no Kerberos login, use one service. */
export interface CredentialProvider {
  /** The NAME in `security.credentials.NAME.enabled`. */
  readonly name: string;
  /** Whether the application may start without these tokens. A failure is then a warning, and is tried again. */
  readonly optional?: boolean;
  /** Gives nothing where the service is not in use, and is then asked again when jars or files are added. */
  obtain(request: CredentialRequest): Promise<ProvidedCredentials | undefined> | ProvidedCredentials | undefined;
}

/** tshell's own providers may read its settings and added files too. They are asked only where there is a Kerberos login. */
export type BuiltInProvider = (environment: Environment, added: () => Promise<Installed>) => CredentialProvider;
