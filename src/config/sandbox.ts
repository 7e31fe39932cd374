import { TshellError } from '../errors/error.ts';
import { type Settings, setting } from './settings.ts';

export function notInSandbox(what: string, remedy = 'Start tshell without --sandbox to use it.'): TshellError {
  return new TshellError('SANDBOX', `${what} is not available in the sandbox.`, { remedy });
}

/** A program runs in Node itself, so a sandbox around only its tasks would promise what it cannot keep. */
export function refuseSandboxedProgram(settings: Settings): void {
  if (!setting(settings, 'sandbox')) return;
  throw new TshellError('SANDBOX', 'A program cannot run in the sandbox, which is for cells.', {
    fault: 'usage',
    remedy: 'Run it as cells: tshell --sandbox < FILE',
  });
}

export function refuseInSandbox(settings: Settings, what: string): void {
  if (setting(settings, 'sandbox')) throw notInSandbox(what);
}
