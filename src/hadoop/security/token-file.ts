/** A container's tokens live in the file that YARN made for it, where every thread, and a JVM, reads them. */
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { containerCredentials, encodeCredentials, type Token } from './credentials.ts';

export type Tokens = ReadonlyMap<string, Token>;

/** YARN's own tokens let their holder act as the AM, or as the user towards YARN, and are never passed on. */
export function passableTokens(): Tokens {
  return new Map(
    [...containerCredentials().tokens].filter(([, { kind }]) => !/^(YARN_AM_RM_TOKEN|RM_DELEGATION_TOKEN)$/.test(kind)),
  );
}

/** What a launcher such as Oozie's hands over in place of a Kerberos login. */
export const resourceManagerToken = (): Token | undefined =>
  [...containerCredentials().tokens.values()].find(({ kind }) => kind === 'RM_DELEGATION_TOKEN');

/**
 * The principal that the delegation tokens stand for. HDFS's identifier starts with its version and YARN's with a
 * protobuf tag; in both, the owner's length and name follow.
 */
export function tokenOwner(): string | undefined {
  const token = [...containerCredentials().tokens.values()].find(({ kind }) =>
    /^(RM|HDFS)_DELEGATION_TOKEN$/.test(kind),
  );
  if (!token) return undefined;
  const length = token.identifier[1];
  return length < 128 ? Buffer.from(token.identifier).toString('utf8', 2, 2 + length) : undefined;
}

/** Where a driver outside a container keeps the application's tokens. */
export const driverTokenFile = (workDir: string): string => join(workDir, 'tokens');

/** Replaces the tokens of the same aliases, and keeps the rest. A reader sees the old file or the new. */
export function replaceTokens(fresh: Tokens, file = process.env.HADOOP_TOKEN_FILE_LOCATION): void {
  if (!file) return;
  const { tokens, secrets } = containerCredentials(existsSync(file) ? { HADOOP_TOKEN_FILE_LOCATION: file } : {});
  const next = `${file}.${process.pid}`;
  writeFileSync(next, encodeCredentials({ tokens: new Map([...tokens, ...fresh]), secrets }), { mode: 0o600 });
  renameSync(next, file);
}
