import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';

const { stdout: script } = await runCli(['completion', 'bash']);

test.each([
  ['--executor-m', '--executor-memory'],
  ['--verbose --master y', 'yarn'],
  ['submit --qu', '--queue'],
  ['minic', 'minicluster'],
  ['minicluster sta', 'start status'],
  ['completion z', 'zsh'],
  ['-i se', ''],
])('bash completes tshell %s', (line, expected) => {
  const ask = `COMP_WORDS=(tshell ${line}); COMP_CWORD=${line.split(' ').length}; _tshell; echo "\${COMPREPLY[*]}"`;
  expect(execFileSync('bash', ['-c', `${script}\n${ask}`], { encoding: 'utf8' }).trim()).toBe(expected);
});
