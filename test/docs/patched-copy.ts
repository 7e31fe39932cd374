// A copy of the source, to which the recipes of CONTRIBUTING.md are applied.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { writeFiles } from '../support/files.ts';
import { root } from './blocks.ts';

export class PatchedCopy {
  constructor(private readonly folder) {
    for (const name of ['src', 'scripts', 'bin', 'package.json', 'tsconfig.json'])
      cpSync(join(root, name), join(folder, name), { recursive: true });
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  }

  /** A unified diff without line numbers: `+++ PATH` starts a file, and `@@` another hunk of it. */
  apply(diff) {
    for (const section of diff.split(/^\+\+\+ /m).slice(1)) {
      const [heading, path] = /^(\S+).*\n/.exec(section);
      const file = join(this.folder, path);
      let source = existsSync(file) ? readFileSync(file, 'utf8') : '';
      for (const hunk of section.slice(heading.length).split(/^@@.*\n/m)) {
        const [old, changed] = [/^\+.*\n/gm, /^-.*\n/gm].map((other) => hunk.replace(other, '').replace(/^./gm, ''));
        if (!source.includes(old)) throw new Error(`${path} does not have:\n${old}`);
        source = source.replace(old, () => changed);
      }
      writeFiles(this.folder, { [path]: source });
    }
  }

  /** Gives the command. */
  async build() {
    await promisify(execFile)(process.execPath, ['scripts/build.mjs', '--no-types'], { cwd: this.folder });
    return join(this.folder, 'bin/tshell.js');
  }
}
