// What the command says where it cannot run at all.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { binary } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';

const run = (args, cwd?) => spawnSync(process.execPath, [...args, '--version'], { cwd, encoding: 'utf8' });

test.each(['18.20.8', '20.18.3'])('Node %s is refused', (version) => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${version}' })`;
  const stderr = expect.stringContaining(`needs Node 20.19 or later, and this is ${version}`);
  expect(run(['--import', pretend, binary])).toMatchObject({ status: 2, stdout: '', stderr });
});

test('a copy that was never built says how to build it', () => {
  const folder = folderWith({ 'bin/tshell.js': readFileSync(binary) });
  expect(run(['bin/tshell.js'], folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('npm run build'),
  });
});
