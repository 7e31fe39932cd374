// Does what a reader of one page does: types its blocks in order, with one shell for all the cells.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { shellWords } from '../../src/config/words.ts';
import { splitCells } from '../../src/shell/syntax.ts';
import { isolatedEnv, runCli, startShell } from '../support/cli.ts';
import { exchangesOf, fileNameOf } from './blocks.ts';
import { checkRunnable } from './check.ts';
import { PatchedCopy } from './patched-copy.ts';
import { missingLine, promisedValues } from './shown.ts';

const ERROR = /^(Uncaught|[\w.$]*(Error|Exception)\b)/m;
const squeezed = (output) => output.replace(/\s/g, '');

export class Reader {
  #shell;
  #flags = '--master local[2]';
  #copy;

  /** `localise` puts this site's names in place of those that the manual makes up. */
  constructor(
    private readonly cwd,
    private readonly env,
    private readonly localise,
  ) {}

  async read(blocks) {
    try {
      for (const block of blocks) {
        await this.#run(block).catch((error) => {
          error.message = `${block.place}: ${error.message}`;
          throw error;
        });
      }
    } finally {
      await this.#closeShell();
    }
  }

  async #run(block) {
    checkRunnable(block);
    const { kind, code, marks } = block;
    if (marks.flags) {
      await this.#closeShell();
      this.#flags = marks.flags;
    }
    const before = await this.localise(marks.before ?? '');
    if (before && kind !== 'commands') await this.cells(before);
    await this[kind](await this.localise(code), before);
  }

  async #closeShell() {
    await this.#shell?.end();
    this.#shell = undefined;
  }

  async #type(cell, shown = '') {
    const { cwd, env } = this;
    this.#shell ??= startShell(shellWords(this.#flags), { cwd, env, binary: await this.#copy?.build() });
    const { stdout, stderr } = await this.#shell.run(cell);
    if (!ERROR.test(shown)) expect(stderr, cell).not.toMatch(ERROR);
    expect(missingLine(shown, stdout + stderr), `${cell}printed\n${stdout}${stderr}\nwithout`).toBeUndefined();
    return stdout;
  }

  async cells(code) {
    for (const cell of splitCells(code)) {
      await this.#type(cell);
      for (const value of promisedValues(cell)) expect(squeezed(await this.#type('console.dir(_)'))).toBe(value);
    }
  }

  async transcript(code) {
    for (const { cell, shown } of exchangesOf(code)) await this.#type(cell, shown);
  }

  async program(code) {
    const { cwd, env } = this;
    const file = fileNameOf(code) ?? 'program.ts';
    writeFileSync(join(cwd, file), code);
    const result = await runCli(['submit', file, 'log.txt'], { cwd, env });
    expect(result.code, result.stderr).toBe(0);
    for (const value of promisedValues(code)) expect(squeezed(result.stdout)).toContain(value);
  }

  async commands(code, before) {
    const options = { cwd: this.cwd, env: isolatedEnv(this.cwd, this.env), stdio: ['ignore', 'pipe', 'ignore'] };
    const bash = spawn('bash', ['-exo', 'pipefail', '-c', `exec 2>&1\n${before}\n${code}`], options);
    const [output, [status]] = await Promise.all([text(bash.stdout), once(bash, 'close')]);
    const failures = join(this.cwd, 'failures');
    expect([status, existsSync(failures) && readFileSync(failures, 'utf8')], output).toEqual([0, false]);
  }

  /** A change to the source, which the page's later cells then have. */
  async diff(code) {
    await this.#closeShell();
    this.#copy ??= new PatchedCopy(join(this.cwd, 'checkout'));
    this.#copy.apply(code);
  }
}
