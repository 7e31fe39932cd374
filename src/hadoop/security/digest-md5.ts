/** The client's side of SASL DIGEST-MD5 (RFC 2831), with which Hadoop proves possession of a token. */
import { createHash, randomBytes } from 'node:crypto';
import { TshellError } from '../../errors/error.ts';

export interface DigestLogin {
  readonly username: string;
  readonly password: string;
  /** `protocol/server`. */
  readonly uri: string;
}

export interface DigestAnswer {
  readonly response: string;
  /** What a server that knows the password sends back. */
  readonly expectedProof: string;
}

const md5 = (...parts: (string | Buffer)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest();
const md5Hex = (...parts: (string | Buffer)[]): string => md5(...parts).toString('hex');
const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

function parseDirectives(text: string): Record<string, string | undefined> {
  const directives = text.matchAll(/([\w-]+)=(?:"((?:[^"\\]|\\.)*)"|([^,]*))/g);
  return Object.fromEntries(
    [...directives].map(([, name, quoted, bare]) => [name, bare ?? quoted.replace(/\\(.)/g, '$1')]),
  );
}

export function answerChallenge(
  challenge: string,
  { username, password, uri }: DigestLogin,
  cnonce = randomBytes(18).toString('base64'),
): DigestAnswer {
  const { realm = '', nonce = '', qop = 'auth' } = parseDirectives(challenge);
  if (!qop.split(',').some((level) => level.trim() === 'auth')) {
    const message = `The cluster demands signed or encrypted RPC (${qop}), which tshell does not speak.`;
    throw new TshellError('UNSUPPORTED_SECURITY', message, {
      fault: 'cluster',
      remedy: 'Use a cluster whose hadoop.rpc.protection includes "authentication".',
    });
  }
  const sessionKey = md5Hex(md5(`${username}:${realm}:${password}`), `:${nonce}:${cnonce}`);
  const digest = (method: string): string =>
    md5Hex(`${sessionKey}:${nonce}:00000001:${cnonce}:auth:${md5Hex(`${method}:${uri}`)}`);
  const quoted = Object.entries({ username, realm, nonce, cnonce, 'digest-uri': uri });
  return {
    response: [
      'charset=utf-8',
      ...quoted.map(([name, value]) => `${name}=${quote(value)}`),
      `nc=00000001,qop=auth,response=${digest('AUTHENTICATE')}`,
    ].join(','),
    expectedProof: `rspauth=${digest('')}`,
  };
}
