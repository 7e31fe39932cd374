/** From files to cells and back. */

import { writeFileSync } from 'node:fs';
import { readTextFile } from '../../config/text-file.ts';
import { counted } from '../../display/numbers.ts';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import { registerSource } from '../../errors/frames.ts';
import { checkAllowed } from '../../storage/allowed.ts';
import { localFile } from '../../storage/location.ts';
import { asInScript, scriptCells, splitCells } from '../syntax.ts';
import { type Command, pathOf, type ShellContext, usageError } from './command.ts';

/** The files being loaded, for each cell that is loading some. */
const loading = new WeakMap<AbortSignal, Set<string>>();

const load: Command<ShellContext> = {
  name: 'load',
  usage: 'FILE',
  summary: 'run a file cell by cell, up to the first error',
  details: 'The file may hold :commands. Its static imports are resolved from its own folder.',
  completes: 'path',
  isSaved: false,
  async run(argument, shell) {
    const file = pathOf(argument, shell.thread.environment.cwd);
    checkAllowed(localFile(file), shell.thread.environment);
    const open = loading.get(shell.signal) ?? new Set();
    if (open.has(file)) throw new TshellError('LOAD_CYCLE', `${file} loads itself.`);
    const text = readTextFile(file);
    registerSource(file, text);
    loading.set(shell.signal, open.add(file));
    for (const { code, firstLine } of scriptCells(text)) await shell.runCell(code, { file, firstLine });
    open.delete(file);
  },
};

/** Cells, one after the other, such that `:load` cuts them apart again. */
function scriptOf(cells: readonly string[]): string {
  const joins = (cell: string, next = ''): boolean => splitCells(`${cell}\n${next}`).length <= splitCells(cell).length;
  return cells
    .map((cell, index) => `${cell}\n${cells[index + 1] && joins(cell, cells[index + 1]) ? ';\n' : ''}`)
    .join('');
}

const save: Command<ShellContext> = {
  name: 'save',
  usage: 'FILE [--force]',
  summary: "write this session's successful cells to a file",
  details: ':load runs them again. A file that exists is replaced only with --force.',
  completes: 'path',
  isSaved: false,
  run(argument, shell) {
    const name = argument.replace(/(^|\s+)--force(\s+|$)/, '');
    if (!name) throw usageError(save, ':save needs a file.');
    const file = pathOf(name, shell.thread.environment.cwd);
    checkAllowed(localFile(file), shell.thread.environment);
    try {
      writeFileSync(file, scriptOf(shell.transcript.map(asInScript)), { flag: name === argument ? 'wx' : 'w' });
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw new TshellError('SAVE_FAILED', `Cannot write ${file}: ${messageOf(error)}`);
      throw new TshellError('ALREADY_EXISTS', `${file} exists.`, { remedy: `To replace it: :save ${name} --force` });
    }
    shell.say(`Saved ${counted(shell.transcript.length, 'cell')} to ${file}.`);
  },
};

export const scriptCommands = [load, save];
