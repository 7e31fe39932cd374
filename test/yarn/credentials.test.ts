import fc from 'fast-check';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { readIdentifier } from '../../src/hadoop/security/identifier.ts';
import { toUrlString } from '../../src/hadoop/webhdfs/tokens.ts';
import { submissionTokens } from '../../src/yarn/credentials/obtain.ts';
import { startRefreshing } from '../../src/yarn/credentials/refresh.ts';
import { damaged } from '../support/damage.ts';
import { folderWith } from '../support/files.ts';

const token = { identifier: Buffer.of(1), password: Buffer.from('hush'), kind: 'K', service: 's' };
const HOUR = 3_600_000;
afterEach(() => vi.unstubAllGlobals());

/** With one provider, `own`, whose module calls `obtain`. */
function askerWith(
  obtain,
  { values = {}, source = "export default { name: 'own', obtain: (it) => globalThis.obtain(it) }" } = {},
) {
  vi.stubGlobal('obtain', obtain);
  const { settings } = resolveSettings([
    { source: 'test', values: { 'security.credentials.providers': 'own.ts', ...values } },
  ]);
  const hadoop = {
    dir: '/conf',
    conf: { 'yarn.resourcemanager.hostname': 'rm', 'yarn.resourcemanager.principal': 'yarn/_HOST@R' },
    user: 'ann',
  };
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  const artifacts = [
    { kind: 'jar', path: '/a.jar' },
    { kind: 'file', path: '/b.xml' },
  ];
  return {
    environment: { settings, hadoop, cwd: folderWith({ 'own.ts': source }) },
    added: async () => ({ artifacts }),
    signal: stopping.signal,
    warning: vi.fn(),
    deliver: vi.fn(),
  };
}

describe("a user's provider", () => {
  test('is told the renewer and the jars, and may give a token in either form', async () => {
    const expiresAt = Date.now() + HOUR;
    const asker = askerWith(async ({ renewer, jars, hadoop }) => ({
      tokens: { [`${renewer} ${await jars()} ${hadoop.dir}`]: token, text: toUrlString(token) },
      expiresAt,
    }));
    const { tokens, expiries } = await submissionTokens(asker);
    expect([Object.fromEntries(tokens), expiries]).toEqual([
      { 'yarn/rm@R /a.jar /conf': token, text: token },
      { own: expiresAt },
    ]);
  });

  test.each(['security.credentials', 'spark.yarn.security.credentials', 'spark.yarn.security.tokens'])(
    'is switched off under %s, where a name that is nobody’s gets a warning',
    async (prefix) => {
      const values = { [`${prefix}.own.enabled`]: 'false', [`${prefix}.onw.enabled`]: 'true' };
      const asker = askerWith(() => ({ tokens: { token } }), { values });
      expect((await submissionTokens(asker)).tokens.size).toBe(0);
      expect(asker.warning.mock.calls).toEqual([[expect.stringContaining('onw.enabled has no effect')]]);
    },
  );

  test.each([
    ['export const name = 1', 'has no obtain function'],
    ["export default { name: 'a b', obtain() {} }", 'must be a word'],
    ["export default { name: 'hadoopfs', obtain() {} }", 'already one named hadoopfs'],
    ['export default {', 'Cannot use own.ts'],
    ["export default { name: 'own', obtain() { throw new Error('down') } }", 'Cannot get tokens for own: down'],
    ["export default { name: 'own', obtain: () => ({ tokens: new Map() }) }", 'must give { tokens'],
    ["export default { name: 'own', obtain: () => ({ tokens: { a: 'hush' } }) }", /^(?!.*hush).*"a" is neither/],
    ["export default { name: 'own', obtain: () => ({ tokens: {}, expiresAt: 60 }) }", 'not a time to come'],
  ])('stops the submission when it is %s', (source, message) =>
    expect(submissionTokens(askerWith(null, { source }))).rejects.toThrow(message),
  );

  test('only warns if it is optional, and is then due', async () => {
    const source = "export default { name: 'own', optional: true, obtain() { throw new Error('down') } }";
    const asker = askerWith(null, { source });
    expect((await submissionTokens(asker)).expiries).toEqual({ own: 0 });
    expect(asker.warning).toHaveBeenCalledWith(expect.stringMatching(/down.*security\.credentials\.own\.enabled/));
  });
});

describe('refreshing', () => {
  const lasting = (ms) => ({ tokens: { token }, expiresAt: Date.now() + ms });

  test('keeps tokens that outlast the new ones', async () => {
    const obtain = vi.fn(() => lasting(HOUR));
    const asker = askerWith(obtain);
    await startRefreshing({ ...asker, expiries: { own: Date.now() + 100 * HOUR }, atOnce: true });
    await expect.poll(() => obtain.mock.calls.length, { timeout: 60_000 }).toBe(1);
    await new Promise(setImmediate);
    expect(asker.deliver).not.toHaveBeenCalled();
  });

  test('warns of a failure, and succeeds once its cause has gone', async () => {
    const asker = askerWith(vi.fn(() => lasting(HOUR)).mockRejectedValueOnce(new Error('no ticket')));
    await startRefreshing({ ...asker, expiries: { own: Date.now() - 1 } });
    expect(asker.warning.mock.calls).toEqual([[expect.stringMatching(/no ticket.*keep trying/)]]);
    await expect.poll(() => asker.deliver.mock.calls.length, { timeout: 60_000 }).toBe(1);
  });

  test('asks a provider that gave nothing again on request, until it gives something', async () => {
    const obtain = vi.fn(() => ({ tokens: { token } })).mockReturnValueOnce(undefined);
    const asker = askerWith(obtain);
    const askAgain = await startRefreshing({ ...asker, expiries: {} });
    for (let round = 0; round < 3; round++) await askAgain();
    expect([obtain.mock.calls.length, asker.deliver.mock.calls.length]).toEqual([2, 1]);
  });
});

test("a token's identifier is read, or found to be of another form, whatever is done to it", () => {
  const sound = Buffer.from('0003616e6e047961726e008a019b76daa8008a019b9ae72c000102', 'hex');
  expect(readIdentifier(sound)).toEqual({
    owner: 'ann',
    issueDate: Date.UTC(2026, 0, 1),
    maxDate: Date.UTC(2026, 0, 8),
  });
  const property = fc.property(damaged(sound), (bytes) => {
    expect(readIdentifier(bytes)?.maxDate ?? 0).toBeGreaterThanOrEqual(0);
  });
  fc.assert(property, { seed: 1 });
});
