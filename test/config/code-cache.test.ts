import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { runCached } from '../../src/config/code-cache.ts';
import { folderWith } from '../support/files.ts';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** The script's value, and whether it had to be saved. */
function run(source) {
  const value = runCached('tshell:part', Buffer.from(source));
  const isSaved = vi.getTimerCount() > 0;
  vi.runAllTimers();
  return [value, isSaved];
}

it('is used for the same source, and replaced for another of the same length or when it is damaged', () => {
  const folder = folderWith();
  vi.useFakeTimers().stubEnv('TSHELL_CACHE_DIR', folder);
  expect(['1 + 1', '1 + 1', '1 + 2'].map(run)).toEqual([
    [2, true],
    [2, false],
    [3, true],
  ]);
  const file = join(
    folder,
    readdirSync(folder, { recursive: true }).find((name) => name.endsWith('part')),
  );
  for (const damage of [(bytes) => bytes.fill(7, 60), (bytes) => bytes.subarray(0, 5)]) {
    writeFileSync(file, damage(readFileSync(file)));
    expect(run('1 + 2')).toEqual([3, true]);
  }
});

it('runs the script where the folder cannot be made', () => {
  vi.useFakeTimers().stubEnv('TSHELL_CACHE_DIR', join(folderWith({ file: '' }), 'file'));
  expect(run('1 + 1')).toEqual([2, true]);
});
