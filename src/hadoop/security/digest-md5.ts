/** The client's side of SASL DIGEST-MD5 (RFC 2831), with which Hadoop proves possession of a token. */
import { createHash, randomBytes } from 'node:crypto';
import { TshellError } from '../../errors/error.ts';
import { digestLayer } from './digest-layer.ts';
import { PROTECTIONS, type Protection } from './protection.ts';

export interface DigestLogin {
  readonly username: string;
  readonly password: string;
  /** `protocol/server`. */
  readonly uri: string;
  /** Among those that the server offers, strongest first. By default the first. */
  choose?(offered: Protection[]): Protection;
}

export interface DigestAnswer {
  readonly response: string;
  /** What a server that knows the password sends back. */
  readonly expectedProof: string;
  readonly protection: Protection;
  /** Absent where only the login is protected. */
  readonly layer?: ReturnType<typeof digestLayer>;
}

const QOPS = { privacy: 'auth-conf', integrity: 'auth-int', authentication: 'auth' };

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
  { username, password, uri, choose = ([strongest]) => strongest }: DigestLogin,
  cnonce = randomBytes(18).toString('base64'),
): DigestAnswer {
  const { realm = '', nonce = '', qop: offered = 'auth', cipher = '' } = parseDirectives(challenge);
  const listed = offered.split(/\s*,\s*/);
  const canSeal = cipher.split(/\s*,\s*/).includes('3des');
  const levels = PROTECTIONS.filter((level) => listed.includes(QOPS[level]) && (canSeal || level !== 'privacy'));
  if (!levels.length) {
    const message = `The cluster demands a protection (${offered}) or a cipher (${cipher || 'none'}) that tshell does not have.`;
    throw new TshellError('UNSUPPORTED_SECURITY', message, { fault: 'cluster' });
  }
  const protection = choose(levels);
  const qop = QOPS[protection];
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
    protection,
    layer: qop === 'auth' ? undefined : digestLayer(sessionKey, qop === 'auth-conf'),
  };
}
