import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { applyEnvFile } from '../../src/cli/env-file.ts';

const folder = mkdtempSync(join(tmpdir(), 'tshell-env-'));
afterAll(() => rmSync(folder, { recursive: true }));

function applied(script) {
  writeFileSync(join(folder, 'tshell-env.sh'), script);
  const env = { TSHELL_CONF_DIR: folder, OLD: 'old', GONE: '1' };
  applyEnvFile(env);
  return env;
}

test('what the file sets is exported, whatever its line ends', () => {
  const env = applied(
    '\ufeff# note\r\nA="$OLD \\"b\\""\r\nexport B=$(echo 2)\r\nunset GONE\r\n[ -d /nowhere ] && C=3\r\n',
  );
  expect(env).toMatchObject({ A: 'old "b"', B: '2' });
  expect(env).not.toHaveProperty('GONE');
});

test('a file that does not run to its end is an error', () => {
  expect(() => applied('if true; then')).toThrow('has a syntax error');
  expect(() => applied('exit 0\nA=1')).toThrow('ended before its last line');
});
