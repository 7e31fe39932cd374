/**
 * Stops whatever JavaScript the cells thread is running and leaves the thread, with its variables, alive. Only the inspector can
 * do that. Its session is in-process: no port is opened.
 */

/** The inspector knows a worker by its title, which ends in this name. */
export const CELLS_THREAD_NAME = 'tshell cells';

/** The answer waits for the worker to notice, which one that is inside native code does not do at once. */
const ANSWER_WAIT_MS = 1000;

export async function terminateExecution(): Promise<void> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  session.connect();
  await new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, ANSWER_WAIT_MS);
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      if (!workerInfo.title.endsWith(CELLS_THREAD_NAME)) return;
      const message = JSON.stringify({ id: 1, method: 'Runtime.terminateExecution' });
      session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
    });
    session.on('NodeWorker.receivedMessageFromWorker', () => {
      clearTimeout(timer);
      resolve();
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  });
  session.disconnect();
}
