import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeCredentials, encodeCredentials } from '../../src/hadoop/security/credentials.ts';
import { answerChallenge } from '../../src/hadoop/security/digest-md5.ts';
import { chooseProtection } from '../../src/hadoop/security/protection.ts';

const login = { username: 'chris', password: 'secret', uri: 'imap/elwood.innosoft.com' };

test("DIGEST-MD5 gives RFC 2831's example values", () => {
  const challenge = 'realm="elwood.innosoft.com",nonce="OA6MG9tEQGm2hh",qop="auth",algorithm=md5-sess,charset=utf-8';
  const { response, expectedProof } = answerChallenge(challenge, login, 'OA6MHXh6VqTrRk');
  expect(response).toContain('response=d388dad90d4bbd760a152321f2143af7');
  expect(expectedProof).toBe('rspauth=ea40f60335c427b5527b84dbabcdfffd');
});

test('a cluster that demands a cipher other than 3DES is refused by name', () => {
  expect(() => answerChallenge('nonce="n",qop="auth-conf",cipher="rc4"', login)).toThrow('a cipher (rc4)');
});

test('credentials survive encoding, at every width of length, and any cut is noticed', () => {
  const property = fc.property(
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom(0, 127, 128, 256, 70_000),
    (alias, size) => {
      const bytes = Buffer.alloc(size, 7);
      const token = { identifier: bytes, password: Buffer.of(1), kind: alias, service: '' };
      const encoded = encodeCredentials({ tokens: new Map([[alias, token]]), secrets: new Map([[alias, bytes]]) });
      const { tokens, secrets } = decodeCredentials(encoded);
      expect(tokens.get(alias).kind).toBe(alias);
      expect(bytes.equals(tokens.get(alias).identifier) && bytes.equals(secrets.get(alias))).toBe(true);
      expect(() => decodeCredentials(encoded.subarray(0, -1))).toThrow('cut short');
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('the strongest protection that both sides list is chosen, and a weaker offer is refused', () => {
  const choose = (offered, listed) => chooseProtection(offered, { 'hadoop.rpc.protection': listed }, 'server');
  expect(choose(['authentication', 'integrity', 'privacy'], 'authentication, INTEGRITY')).toBe('integrity');
  expect(choose(['authentication', 'privacy'], '')).toBe('privacy');
  expect(() => choose(['authentication'], 'privacy')).toThrow('offers authentication, but');
});
