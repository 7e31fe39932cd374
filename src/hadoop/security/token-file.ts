/** A container's tokens live in the file that YARN made for it, where every thread, and a JVM, reads them. */
import { renameSync, writeFileSync } from 'node:fs';
import { containerCredentials, encodeCredentials, type Token } from './credentials.ts';

export type Tokens = ReadonlyMap<string, Token>;

/** YARN's own tokens let their holder act as the AM, or as the user towards YARN, and are never passed on. */
export function passableTokens(): Tokens {
  return new Map(
    [...containerCredentials().tokens].filter(([, { kind }]) => !/^(YARN_AM_RM_TOKEN|RM_DELEGATION_TOKEN)$/.test(kind)),
  );
}

/** Replaces the tokens of the same aliases, and keeps the rest. A reader sees the old file or the new. */
export function replaceTokens(fresh: Tokens): void {
  const file = process.env.HADOOP_TOKEN_FILE_LOCATION;
  if (!file) return;
  const { tokens, secrets } = containerCredentials();
  writeFileSync(`${file}.new`, encodeCredentials({ tokens: new Map([...tokens, ...fresh]), secrets }), { mode: 0o600 });
  renameSync(`${file}.new`, file);
}
