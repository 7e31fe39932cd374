import { importModule } from '../../deps/modules/loader.ts';
import { TshellError } from '../../errors/error.ts';

/** Node ends a program whose top-level await can never finish with the code 13, and Node 20 does not say why. */
export async function runProgram(file: string, cwd: string): Promise<void> {
  const whenIdle = (): void => {
    // The program's own listener may yet give it more to do.
    if (process.listenerCount('beforeExit') > 1) return;
    throw new TshellError('PROGRAM_STUCK', `${file} awaits a promise that nothing is left to settle.`, {
      remedy: 'Look for a promise whose resolve is never called.',
    });
  };
  process.on('beforeExit', whenIdle);
  try {
    await importModule(file, cwd);
  } finally {
    process.off('beforeExit', whenIdle);
  }
}
