import type { Settings } from '../config/settings.ts';
import type { Token } from '../hadoop/security/credentials.ts';
import { defineService } from '../net/rpc.ts';

export type TokenList = [alias: string, token: Token][];

/** When each provider's tokens stop working, by its name; 0 where it has yet to give any. */
export type Expiries = Readonly<Record<string, number>>;

/** Served by executors in containers. */
export const tokenService = defineService<{ replace(tokens: TokenList): void }>('tokens');

/** Served by the AM to whoever has a login: the driver, or a client of a hosted driver that has none. */
export const masterTokenService = defineService<{
  held(): { user: string; settings: Settings; expiries: Expiries; hasKeytab: boolean };
  replace(fresh: { tokens: TokenList; expiries: Expiries }): void;
  /** A client could not get new ones. */
  warn(text: string): void;
}>('masterTokens');

/** Served by a hosted driver to its AM, which passes on what clients send. */
export const relayedTokenService = defineService<{ replace(tokens: TokenList): void; warn(text: string): void }>(
  'relayedTokens',
);
