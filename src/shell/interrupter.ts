/**
 * Stops whatever JavaScript a thread is running and leaves the thread, with its variables, alive. Only the inspector can
 * do that. Its session is in-process: no port is opened.
 */
import { interruptChildProcesses } from './child-processes.ts';

/** How long code has to stop by itself, running its `finally` blocks, before it is stopped by force. */
export const GRACE_MS = 350;

/** The inspector knows a worker by its title, which ends in this name. */
export const CELLS_THREAD_NAME = 'tshell cells';

/** For the thread: a callback that is stopped by force never leaves its async context, for which Node would abort. */
export const CONTEXT_CHECKS_OFF = '--no-force-async-hooks-checks';

const MARK = 'tshell: forced stop';

/**
 * Once anything uses AsyncLocalStorage, Node aborts over an open async context even with its checks off. Its handler of
 * uncaught exceptions is what leaves all contexts, so that is called first. The thread must ignore the exception.
 */
export const FORCED_STOP = [
  { id: 1, method: 'Runtime.evaluate', params: { expression: `process._fatalException('${MARK}')`, silent: true } },
  { id: 2, method: 'Runtime.terminateExecution', params: {} },
];

export const isForcedStop = (exception: unknown): boolean => exception === MARK;

/** The answer waits for the worker to notice, which one that is inside native code does not do at once. */
const ANSWER_WAIT_MS = 1000;
/** With no answer by then, it is probably waiting for a child process. */
const CHILD_WAIT_MS = 150;

export async function stopCellsByForce(): Promise<void> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  session.connect();
  let attached: string | undefined;
  const signalling = setTimeout(interruptChildProcesses, CHILD_WAIT_MS);
  await new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, ANSWER_WAIT_MS);
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      if (!workerInfo.title.endsWith(CELLS_THREAD_NAME)) return;
      attached = sessionId;
      for (const request of FORCED_STOP) {
        session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify(request) });
      }
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params: { message } }) => {
      if (JSON.parse(message).id !== FORCED_STOP.at(-1)?.id) return;
      clearTimeout(timer);
      resolve();
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  });
  clearTimeout(signalling);
  // Disconnecting alone leaves the worker's side attached, and closure capture would wait there for a debugger.
  session.post('NodeWorker.disable');
  if (attached) session.post('NodeWorker.detach', { sessionId: attached });
  session.disconnect();
}
