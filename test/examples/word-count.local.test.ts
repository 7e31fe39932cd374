import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.ts';

it('counts words', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'word-count-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'one.txt'), 'The owl and the pussycat\nwent to sea.\n');
  writeFileSync(join(dir, 'two.txt'), 'Owl, sea, owl!');
  const example = join(import.meta.dirname, '../../examples/word-count.ts');
  const { stdout, stderr } = await runCli(['submit', example, join(dir, '*.txt')]);
  expect({ stdout, stderr }).toEqual({ stdout: '3\towl\n2\tsea\n1\tpussycat\n1\twent\n', stderr: '' });
});
