/** Delegation tokens as WebHDFS takes them. A token is a secret, and so is any URL that holds one. */
import { lookup } from 'node:dns/promises';
import { confText, type HadoopConf } from '../conf/values.ts';
import { containerCredentials, decodeCredentials, encodeCredentials, type Token } from '../security/credentials.ts';

export const HDFS_TOKEN_KIND = 'HDFS_DELEGATION_TOKEN';

/** What comes before and after the token in a credentials file that holds just one, with an empty alias. */
const [BEFORE, AFTER] = [Buffer.from('HDTS\x00\x01\x00'), Buffer.of(0)];

export function toUrlString(token: Token): string {
  const file = encodeCredentials({ tokens: new Map([['', token]]), secrets: new Map() });
  return file.subarray(BEFORE.length, -AFTER.length).toString('base64url');
}

export function fromUrlString(text: string): Token {
  return [...decodeCredentials(Buffer.concat([BEFORE, Buffer.from(text, 'base64url'), AFTER])).tokens.values()][0];
}

/**
 * The names that a token for this NameNode may go by, the one to give a new token first. `address` is a logical name
 * such as `ha-hdfs:prod`, or the RPC port's `host:port`.
 */
export async function tokenServices(conf: HadoopConf, address: string): Promise<string[]> {
  if (address.startsWith('ha-')) return [address];
  const [, host, port] = /^(.*):(\d+)$/.exec(address.toLowerCase()) ?? ['', address, ''];
  const ip = (await lookup(host, { family: 4 }).catch(() => ({ address: host }))).address;
  const names = [`${ip}:${port}`, `${host}:${port}`];
  return confText(conf, 'hadoop.security.token.service.use_ip') === 'false' ? names.reverse() : names;
}

/** Read afresh each time, because the file is replaced when its tokens are. */
export function heldToken(services: readonly string[]): Token | undefined {
  return [...containerCredentials().tokens.values()].find(
    ({ kind, service }) => /^(HDFS_DELEGATION_TOKEN|S?WEBHDFS delegation)$/.test(kind) && services.includes(service),
  );
}
