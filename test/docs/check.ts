// What can be checked of a block without running it.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { XMLValidator } from 'fast-xml-parser';
import { expect } from 'vitest';
import { createCommand } from '../../src/cli/commands.ts';
import { layersOf } from '../../src/cli/flags.ts';
import { withFlinkOptions } from '../../src/cli/session-commands.ts';
import { resolveSettings } from '../../src/config/settings.ts';
import { shellWords } from '../../src/config/words.ts';
import { commands } from '../../src/shell/commands/index.ts';
import { isCommand, splitCells } from '../../src/shell/syntax.ts';
import { exchangesOf, root } from './blocks.ts';

const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const RUNNABLE = ['cells', 'transcript', 'program', 'commands', 'diff'];

/** A block that runs stays on loopback, and leaves the machine and the shared minicluster as they were. */
const FORBIDDEN = {
  'names a host that is not loopback': /\b[a-z]+:\/\/(?!\/|127\.0\.0\.1\b|localhost\b)|0\.0\.0\.0/,
  'has Maven fetch something': /--packages|addPackage|:jar [\w.-]+:[\w.-]+:/,
  'runs a tool that installs or fetches': /(^|[;&|(])\s*(sudo|npm|npx|mvn|git|curl|wget|ssh|apt\S*|\.ci\/run)(\s|$)/m,
  'disturbs the shared minicluster': /minicluster stop|tshell clean(?! (-n|--dry-run))|(bench|scripts)\/\S+\.mjs/,
};

const withoutComments = (code) => code.replace(/(^|\s)(#|\/\/) .*/gm, '');
const TSHELL_CALL =
  /(?:^|[;&|(]|\w=\S*) *(?:\S*bin\/tshell\.js|(?:npx )?tshell|npm start --)((?: +(?:'[^']*'|"[^"]*"|[^\s'"<>|;&)])+)*)/gm;

/** Parses as the command does, and stops before the action. */
function checkArguments(words) {
  const command = createCommand(() => {}).hook('preAction', (_, chosen) => {
    if (!chosen.parent) expect(chosen.args, 'unknown command').toEqual([]);
    expect(resolveSettings(layersOf(chosen.opts())).warnings).toEqual([]);
    throw { exitCode: 0 };
  });
  const silence = (each) => each.configureOutput({ writeOut() {}, writeErr() {} }).commands.forEach(silence);
  silence(command);
  try {
    command.parse(withFlinkOptions(words), { from: 'user' });
  } catch (error) {
    if (error.exitCode !== 0) throw error;
  }
}

function checkCommands(code) {
  execFileSync('bash', ['-n'], { input: code, stdio: 'pipe' });
  const text = withoutComments(code).replaceAll('\\\n', ' ');
  for (const [, words] of text.matchAll(TSHELL_CALL)) checkArguments(shellWords(words));
  for (const [, name] of text.matchAll(/\bnpm (?:run (?:--silent )?|(?=test|start))([\w:-]+)/g))
    expect(Object.keys(scripts)).toContain(name);
  for (const [path] of text.matchAll(/(?<=^|\s)(bench|scripts|examples|test|bin|\.ci)\/[\w./-]+/gm))
    expect(existsSync(join(root, path)), `there is no ${path}`).toBe(true);
}

function checkCells(code) {
  for (const cell of splitCells(code)) {
    if (isCommand(cell)) expect(commands.map(({ name }) => name)).toContain(/:(\S+)/.exec(cell)[1]);
    else transformSync(cell, { loader: 'ts', format: 'esm' });
  }
}

function checkProperties(code) {
  const lines = withoutComments(code).split('\n').filter(Boolean);
  const values = Object.fromEntries(lines.map((line) => /^([^\s=]+)[\s=]*(.*)/.exec(line).slice(1)));
  expect(resolveSettings([{ source: 'the page', values }]).warnings).toEqual([]);
}

const CHECKS = {
  commands: checkCommands,
  cells: checkCells,
  transcript: (code) => exchangesOf(code).map(({ cell }) => checkCells(cell)),
  program: (code) => transformSync(code, { loader: 'ts', format: 'esm' }),
  properties: checkProperties,
  json: (code) => JSON.parse(code),
  xml: (code) => expect(XMLValidator.validate(`<all>${code}</all>`)).toBe(true),
};

/** Throws unless the block is safe to run here. */
export function checkRunnable({ kind, code, marks }) {
  const advice = 'Rewrite it, or put <!-- test: not run, REASON --> above it.';
  if (!RUNNABLE.includes(kind)) throw new Error(`Nothing runs a block of ${kind}. ${advice}`);
  const typed = kind === 'transcript' ? exchangesOf(code).map(({ cell }) => cell) : [code];
  const text = withoutComments([marks.before ?? '', marks.flags ?? '', ...typed].join('\n'));
  for (const [what, pattern] of Object.entries(FORBIDDEN))
    if (pattern.test(text)) throw new Error(`It ${what}: ${pattern.exec(text)[0].trim()}. ${advice}`);
}

export function checkBlock(block) {
  const reason = block.marks['not run'];
  if (!reason) checkRunnable(block);
  // Running cells says more than this could, and they may use what a diff above them adds.
  if (!reason && block.kind === 'transcript') return;
  for (const [path] of reason?.matchAll(/\btest\/\S+\.ts/g) ?? [])
    expect(existsSync(join(root, path)), `there is no ${path}`).toBe(true);
  CHECKS[block.kind]?.(block.code);
}
