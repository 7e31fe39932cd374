import { expect, test } from 'vitest';
import { project } from '../deps/modules/project.ts';
import { runCli } from '../support/cli.ts';
import { sandboxCases } from './sandbox-cases.ts';

sandboxCases(['--master', 'local[1]'], {});

test('a program is refused rather than run outside the sandbox', async () => {
  const cwd = project({ 'main.js': 'console.log("ran")' });
  const result = await runCli(['submit', '--sandbox', 'main.js'], { cwd });
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('cannot run in the sandbox') });
});
