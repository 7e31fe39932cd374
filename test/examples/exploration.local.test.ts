import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';

test('the exploration ends in a table and a chart', async () => {
  const cwd = join(import.meta.dirname, '../..');
  const stdin = readFileSync(join(cwd, 'examples/exploration.ts'));
  const { stdout, stderr, code } = await runCli(['--master', 'local[2]'], { cwd, stdin });
  expect(code, stderr).toBe(0);
  const [table, chart] = stdout.split('best_month')[1].split('Revenue by month');
  expect(table).toMatch(/Köln\W+50667\W+372\.75.*\n.*München.*\n.*Dresden\W+01067\W+256\.25.*\n.*Leipzig/);
  expect(chart).toMatch(/2024-02 ┤▇+ 125\n.*\n.*\n2024-05 ┤▇+ 276\n/);
});
