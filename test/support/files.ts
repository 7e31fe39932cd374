// Folders of files for tests, and a Storage to read them with.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { createEnvironment } from '../../src/storage/environment.ts';
import { Storage } from '../../src/storage/storage.ts';

/** A folder with these files, by relative path, that is removed when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}, onFinished = onTestFinished): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tshell-test-')));
  onFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function storageWith({ cwd = process.cwd(), conf = {}, env = {} } = {}): Storage {
  const { settings } = resolveSettings([{ source: 'test', values: conf }]);
  return new Storage({ ...createEnvironment(settings, env), cwd });
}
