import { onTestFinished } from 'vitest';
import { type CliOptions, startCli } from './cli.ts';

/** Runs `tshell history` until the test ends, and gives the address with the key. A concurrent test passes its own hook. */
export async function startHistory(args: string[], options: CliOptions, whenFinished = onTestFinished) {
  const history = startCli(['history', ...args, '--port', '0'], options);
  whenFinished(() => history.child.kill() && history.ended);
  return (await history.until(() => /http:\S+\/\w{32}\/(?=\n)/.exec(history.output.stdout), 'it listened'))[0];
}
