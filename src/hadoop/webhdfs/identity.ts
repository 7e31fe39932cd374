/** How one file system's requests are authenticated: with a token that this process was handed, or else by logging in. */
import type { IncomingMessage } from 'node:http';
import { isTshellError, TshellError } from '../../errors/error.ts';
import { CA_KEY, type HadoopAccess } from '../conf/values.ts';
import { ask, type Limits } from './http.ts';
import { usesKerberos, webRequest, withQuery } from './login.ts';
import { heldToken, tokenServices, toUrlString } from './tokens.ts';

export class Identity {
  private names: Promise<string[]> | undefined;

  constructor(
    private readonly access: HadoopAccess,
    private readonly tokenAddress: string,
  ) {}

  get ca(): string | undefined {
    return this.access.conf[CA_KEY];
  }

  services(): Promise<string[]> {
    this.names ??= tokenServices(this.access.conf, this.tokenAddress);
    return this.names;
  }

  /** Whether requests go by Kerberos itself, with no token at hand. */
  async logsIn(): Promise<boolean> {
    return usesKerberos(this.access.conf) && !heldToken(await this.services());
  }

  /** `token` is a URL string to use, or `false` for requests about tokens, which only a login may make. */
  async ask(method: string, url: string, limits: Limits, token?: string | false): Promise<IncomingMessage> {
    const mayHold = token === undefined && usesKerberos(this.access.conf);
    const held = mayHold ? heldToken(await this.services()) : undefined;
    const delegation = token || (held && toUrlString(held));
    if (delegation) return ask(method, withQuery(url, 'delegation', delegation), { ...limits, ca: this.ca });
    return webRequest(this.access, method, url, { ...limits, mustLogIn: true }).catch((cause: unknown) => {
      if (!mayHold || !isTshellError(cause) || !process.env.HADOOP_TOKEN_FILE_LOCATION) throw cause;
      throw new TshellError(
        'NO_TOKEN',
        `This process was given no delegation token for ${this.tokenAddress}, and cannot log in.`,
        {
          remedy: 'Name that file system in yarn.access.hadoopFileSystems when the application is submitted.',
          cause,
        },
      );
    });
  }
}
