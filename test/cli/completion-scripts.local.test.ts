// Tab, pressed in a real bash and a real zsh.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCli } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { startTerminal } from '../support/terminal.ts';

const COMPLETED = {
  '--executor-m': '--executor-memory',
  '--verbose --master y': '--verbose --master yarn',
  '--deploy-mode=clu': '--deploy-mode=cluster',
  minic: 'minicluster',
  'minicluster sto': 'minicluster stop',
  'minicluster start --se': 'minicluster start --secure',
  'session start --qu': 'session start --queue',
  'logs app --fo': 'logs app --follow',
  'completion z': 'completion zsh',
  'submit --sup': 'submit --supervise',
  'submit se': 'submit setup.ts',
  '-i se': '-i setup.ts',
  '--name submit --keep': '--name submit --keep-going',
};

const hasZsh = spawnSync('zsh', ['--version']).status === 0;

test.for([
  ['bash', '--norc', 'eval "$(cat _tshell)"'],
  ['zsh', '-f', 'eval "$(cat _tshell)"'],
  ['zsh', '-f', 'fpath=($PWD $fpath); autoload -Uz compinit; compinit -u'],
])('%s %s, after %s', async ([shell, bare, load], { skip }) => {
  skip(shell === 'zsh' && !hasZsh, 'there is no zsh');
  const cwd = folderWith({ _tshell: (await runCli(['completion', shell])).stdout, 'setup.ts': '' });
  const env = { HOME: cwd, ZDOTDIR: cwd, INPUTRC: join(cwd, 'none'), PS1: 'ready> ' };
  const terminal = startTerminal([], { command: [shell, bare, '-i'], cwd, env, columns: 120, rows: 80 });
  onTestFinished(() => terminal.close());
  await terminal.waitFor(/ready>$/);
  terminal.type(`${load}; n=0; tshell() { echo "$((++n)) got $*"; }\r`);
  await terminal.waitFor(/ready>[\s\S]+ready>$/);
  for (const [index, [typed, whole]] of Object.entries(COMPLETED).entries()) {
    terminal.type(`tshell ${typed}\t\r`);
    const answer = new RegExp(`^${index + 1} got (.*)\nready>$`, 'm');
    await terminal.waitFor(answer);
    expect(answer.exec(terminal.text())[1]).toBe(whole);
  }
});
