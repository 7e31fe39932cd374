/** The interactive prompt, from its first frame to its exit code. It knows the shell only through the protocol. */
import { constants } from 'node:os';
import { errorDisplayOf } from '../display/error.ts';
import { exitCodes } from '../errors/error.ts';
import type { ShellConnection } from '../shell/protocol.ts';
import { DumbPrompt } from './dumb-prompt.ts';
import { editExternally } from './external-editor.ts';
import type { FrontEnd, Host } from './front-end.ts';
import { InkPrompt } from './ink-prompt.ts';

export interface PromptOptions {
  readonly banner?: string;
  /** Cells to run first. They are not echoed, and not kept in the history. */
  readonly startup?: readonly string[];
}

const ENDING_SIGNALS = ['SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** Needs a terminal on stdin and stdout, and handles the process's signals while it runs. Resolves to the exit code. */
export function runPrompt(connection: ShellConnection, { banner, startup = [] }: PromptOptions = {}): Promise<number> {
  return new Promise((resolve) => {
    let signalCode: number | undefined;
    let isEditing = false;

    const host: Host = {
      abandon: () => end(exitCodes.interrupted),
      hungUp: () => quitOn('SIGHUP'),
      async edit(text) {
        isEditing = true;
        try {
          return await frontEnd.lend(() => editExternally(text));
        } catch (error) {
          conversation.show(errorDisplayOf(error));
          return undefined;
        } finally {
          isEditing = false;
        }
      },
    };
    const frontEnd: FrontEnd = new (process.env.TERM === 'dumb' ? DumbPrompt : InkPrompt)(connection, host);
    const { conversation } = frontEnd;
    let unsubscribe = (): void => {};

    /** The application is ended in good order, as on Ctrl-D. */
    function quitOn(signal: NodeJS.Signals): void {
      signalCode ??= 128 + constants.signals[signal];
      conversation.transcript.hurry();
      conversation.quit();
    }

    /** A Ctrl-C in the user's editor reaches this process too, and is not meant for it. */
    function onInterrupt(): void {
      if (!isEditing) frontEnd.interrupt();
    }

    function end(exitCode: number): void {
      unsubscribe();
      for (const signal of ENDING_SIGNALS) process.off(signal, quitOn);
      process.off('SIGINT', onInterrupt);
      frontEnd.close();
      resolve(signalCode ?? exitCode);
    }

    for (const signal of ENDING_SIGNALS) process.on(signal, quitOn);
    process.on('SIGINT', onInterrupt);
    if (banner) conversation.notice('info', banner);
    for (const code of startup) conversation.run(code);
    frontEnd.open();
    unsubscribe = connection.subscribe((event) => {
      if (event.type === 'closed') return end(event.exitCode || conversation.exitCode);
      conversation.receive(event);
      frontEnd.receive(event);
      if (event.type === 'edit' && !isEditing) void host.edit(event.text).then((code) => code && frontEnd.submit(code));
    });
  });
}
