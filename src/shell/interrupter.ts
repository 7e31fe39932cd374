/**
 * Stops whatever JavaScript the cells thread is running and leaves the thread, with its variables, alive. Only the inspector can
 * do that. Its session is in-process: no port is opened.
 */

/** The inspector knows a worker by its title, which ends in this name. */
export const CELLS_THREAD_NAME = 'tshell cells';

/** The answer waits for the worker to notice, which one that is inside native code does not do at once. */
const ANSWER_WAIT_MS = 1000;

/**
 * Once anything uses AsyncLocalStorage, Node aborts if a callback vanishes without leaving its async context. Its handler
 * of uncaught exceptions is what leaves all contexts; the cells thread does not report an exception with this code.
 */
const LEAVE_ASYNC_CONTEXT = {
  id: 1,
  method: 'Runtime.evaluate',
  params: { expression: "process._fatalException({ code: 'INTERRUPTED' })", silent: true },
};
const TERMINATE = { id: 2, method: 'Runtime.terminateExecution' };

export async function terminateExecution(): Promise<void> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  session.connect();
  await new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, ANSWER_WAIT_MS);
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      if (!workerInfo.title.endsWith(CELLS_THREAD_NAME)) return;
      for (const request of [LEAVE_ASYNC_CONTEXT, TERMINATE]) {
        session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify(request) });
      }
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params: { message } }) => {
      if (JSON.parse(message).id !== TERMINATE.id) return;
      clearTimeout(timer);
      resolve();
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  });
  session.disconnect();
}
