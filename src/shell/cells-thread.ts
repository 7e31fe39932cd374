/** The entry of the thread in which the user's code runs. It may block or spin; the screen and the driver are elsewhere. */

import { workerData } from 'node:worker_threads';
import { awaitStartupDependencies } from '../deps/client.ts';
import { shipStartupModules } from '../deps/modules/loader.ts';
import { screen } from '../display/screen.ts';
import { exitCodes } from '../errors/error.ts';
import { toReport } from '../errors/report.ts';
import { ThreadLink } from '../net/thread-link.ts';
import { Context } from '../rdd/context.ts';
import { DriverLink } from './cells/driver-link.ts';
import { errorDisplay } from './cells/error-display.ts';
import { guardHeap } from './cells/heap-guard.ts';
import { membersAt } from './cells/members.ts';
import { Output } from './cells/output.ts';
import { Runner } from './cells/runner.ts';
import { Variables } from './cells/variables.ts';
import { commands } from './commands/index.ts';
import { createGlobals } from './globals.ts';
import { type CellsThreadData, cellsService, sessionService } from './services.ts';
import { surroundingsOf } from './surroundings.ts';

const { environment, hasPrompt, ...ends } = workerData as CellsThreadData;
const session = new ThreadLink(ends.session);
const output = new Output(session);
const link = new DriverLink(ends.driver, () => output.flush());
const thread = { environment, link, executorId: 'driver' };
const sc = new Context(environment, link);

/** So that a program's text can be pasted or loaded. The application has started by then. */
function createContext(options: object = {}): Context {
  const text =
    'In the shell, createContext() gives sc, and its options have no effect. Use flags when starting tshell.';
  if (Object.keys(options).length > 0) output.emit({ type: 'notice', level: 'warning', text });
  return sc;
}

const { provided, importModule } = await surroundingsOf(environment, createGlobals(sc), createContext);
const variables = new Variables(provided);
const runner = new Runner({
  sc,
  thread,
  hasPrompt,
  session,
  output,
  variables,
  importModule,
});

const exitThread = process.exit.bind(process);
for (const rpc of [session, link]) {
  rpc.serve(cellsService, {
    run: ({ id, code }) => runner.run(id, code),
    cancel: ({ id }) => runner.cancel(id),
    abandon: ({ id }) => runner.abandon(id),
    members: (path) => membersAt(variables, path),
    exit: () => exitThread(),
  });
}

// The user's own frame can lie under a dozen of tshell's.
Error.stackTraceLimit = 50;
output.captureStreams();
screen.show = (display) => output.emit({ type: 'display', display });
process.on('uncaughtException', (error) => runner.reportLate(error, 'Uncaught'));
process.on('unhandledRejection', (error) => runner.reportLate(error, 'Unhandled rejection:'));
// The application must end before this thread does. The session answers by ending the thread.
process.exit = (code) => session.callSync(sessionService, 'quit', Number(code ?? process.exitCode ?? 0)) as never;

// Without a prompt, the first failure ends the run anyway.
if (hasPrompt) guardHeap(() => session.notify(sessionService, 'outOfMemory', undefined));

try {
  awaitStartupDependencies(thread);
  shipStartupModules();
} catch (error) {
  screen.show(errorDisplay(error));
  process.exit(exitCodes[toReport(error).fault ?? 'usage']);
}

session.notify(
  sessionService,
  'ready',
  commands.map(({ name, summary, completes }) => ({ name, summary, completes })),
);
