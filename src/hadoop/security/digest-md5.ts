/** The client's side of SASL DIGEST-MD5 (RFC 2831), with which Hadoop proves possession of a token. */
import { createHash, randomBytes } from 'node:crypto';
import { TshellError } from '../../errors/error.ts';
import { digestLayer } from './digest-layer.ts';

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
  /** The strongest protection that the server offers; absent where that is none. */
  readonly layer?: ReturnType<typeof digestLayer>;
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
  const { realm = '', nonce = '', qop: offered = 'auth', cipher = '' } = parseDirectives(challenge);
  const canSeal = cipher.split(/\s*,\s*/).includes('3des');
  const qop = [...(canSeal ? ['auth-conf'] : []), 'auth-int', 'auth'].find((level) =>
    offered.split(/\s*,\s*/).includes(level),
  );
  if (!qop) {
    const message = `The cluster demands a protection (${offered}) or a cipher (${cipher || 'none'}) that tshell does not have.`;
    throw new TshellError('UNSUPPORTED_SECURITY', message, { fault: 'cluster' });
  }
  const sessionKey = md5(md5(`${username}:${realm}:${password}`), `:${nonce}:${cnonce}`);
  const suffix = qop === 'auth' ? '' : `:${'0'.repeat(32)}`;
  const digest = (method: string): string =>
    md5Hex(`${sessionKey.toString('hex')}:${nonce}:00000001:${cnonce}:${qop}:${md5Hex(`${method}:${uri}${suffix}`)}`);
  const quoted = Object.entries({ username, realm, nonce, cnonce, 'digest-uri': uri });
  return {
    response: [
      'charset=utf-8',
      ...quoted.map(([name, value]) => `${name}=${quote(value)}`),
      `nc=00000001,qop=${qop},response=${digest('AUTHENTICATE')}`,
      ...(qop === 'auth-conf' ? ['cipher="3des"'] : []),
    ].join(','),
    expectedProof: `rspauth=${digest('')}`,
    layer: qop === 'auth' ? undefined : digestLayer(sessionKey, qop === 'auth-conf'),
  };
}
