/** The front end for pipes and `-e`: runs cells one after the other, and decides the exit code. */
import { exitCodes } from '../errors/error.ts';
import { type ErrorReport, toReport } from '../errors/report.ts';
import type { CellEnd, ShellConnection } from '../shell/protocol.ts';
import { PlainPrinter } from './plain-printer.ts';
import { ENDING_SIGNALS, killedBy } from './signals.ts';

/** `exitCode` is what `:quit` should exit with. */
export type PlainSession = ShellConnection & { exitCode: number };

export function runPlain(session: PlainSession, cells: AsyncIterable<string>, { keepGoing = false }): Promise<number> {
  const printer = new PlainPrinter();
  const shownErrors: string[] = [];
  let endCell: ((end: CellEnd) => void) | undefined;
  let id = 0;
  let isQuitting = false;
  let clusterFailure: ErrorReport | undefined;

  function quit(exitCode: number, hasFailed?: boolean): void {
    isQuitting = true;
    session.send({ type: 'quit', exitCode, hasFailed });
  }

  /** Says it once: a job that was waiting for executors has already failed with the same words. */
  function fail({ message, remedy, fault = 'cluster' }: ErrorReport): void {
    if (isQuitting) return;
    if (!shownErrors.some((shown) => shown.includes(message))) {
      printer.show({ kind: 'error', message: `Error: ${message}`, trace: [], remedy });
    }
    quit(exitCodes[fault]);
  }

  async function feed(): Promise<void> {
    for await (const code of cells) {
      if (isQuitting) return;
      if (!code.trim()) continue;
      const end = await new Promise<CellEnd>((resolve) => {
        endCell = resolve;
        session.send({ type: 'run', id: ++id, code });
      });
      endCell = undefined;
      session.exitCode ||= end.exitCode ?? 0;
      if (clusterFailure) return fail(clusterFailure);
      if (session.exitCode && !keepGoing) break;
    }
    quit(session.exitCode);
  }

  // A second signal does not wait for the clean-up; the application then ends by itself.
  for (const signal of ENDING_SIGNALS) {
    let wasSeen = false;
    process.on(signal, () => {
      if (wasSeen && isQuitting) process.exit(killedBy(signal));
      wasSeen = true;
      if (signal === 'SIGINT' && keepGoing && endCell) session.send({ type: 'interrupt' });
      // A closed terminal, or a supervisor's request, is an ordinary way to end.
      else quit(killedBy(signal), signal === 'SIGINT' || session.exitCode !== 0);
    });
  }
  // The reader has gone, as `head` does.
  for (const stream of [process.stdout, process.stderr])
    stream.on('error', () => quit(killedBy('SIGPIPE'), session.exitCode !== 0));

  return new Promise((resolve) => {
    session.subscribe((event) => {
      printer.print(event);
      if (event.type === 'cellEnded' && event.id === id) endCell?.(event);
      if (event.type === 'closed') resolve(event.exitCode);
      if (event.type === 'display' && event.display.kind === 'error') shownErrors.push(event.display.message);
      if (event.type === 'status' && event.status.error) {
        clusterFailure = event.status.error;
        if (!endCell) fail(clusterFailure);
      }
    });
    feed().catch((error) => fail({ fault: 'job', ...toReport(error) }));
  });
}
