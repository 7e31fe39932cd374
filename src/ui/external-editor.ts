import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readTextFile } from '../config/text-file.ts';
import { TshellError } from '../errors/error.ts';

const NOT_FOUND = 127;

/** Opens `text` in the user's editor, on this terminal, and returns what was saved. */
export async function editExternally(text: string): Promise<string> {
  const editor = process.env.EDITOR || process.env.VISUAL || 'vi';
  const folder = await mkdtemp(join(tmpdir(), 'tshell-edit-'));
  const file = join(folder, 'cell.ts');
  const discard = () => rm(folder, { recursive: true, force: true });
  await writeFile(file, text && `${text}\n`, { mode: 0o600 });
  // As for git, the variable is a piece of shell, such as `code --wait`.
  const child = spawn('/bin/sh', ['-c', `${editor} "$@"`, editor, file], { stdio: 'inherit' });
  const [code, signal] = await once(child, 'exit');
  if (code !== 0) {
    await discard();
    throw code === NOT_FOUND
      ? new TshellError('NO_EDITOR', `The editor ${editor} was not found.`, { remedy: 'Set EDITOR to start yours.' })
      : new TshellError('EDIT_FAILED', `${editor} ended with ${signal ?? `status ${code}`}; the edit was dropped.`);
  }
  // If the file cannot be read, it stays where the error says it is.
  const saved = readTextFile(file);
  await discard();
  return saved.trimEnd();
}
