/**
 * A program that is blocked on a job, or looping, never gets to its signal handlers. This thread hears of the signal from
 * the command, and stops such a program's JavaScript so that it can end its application in good order.
 */
import { once } from 'node:events';
import { Session } from 'node:inspector';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { FORCED_STOP, GRACE_MS } from '../../shell/interrupter.ts';
import { killedBy } from '../signals.ts';
import { LIFELINE_FD } from './pipes.ts';

const main = parentPort as MessagePort;
/** Set by the main thread once it is exiting, when it blocks on the clean-up and must not be stopped. */
const isExiting = (): boolean => Atomics.load(workerData as Int32Array, 0) === 1;

async function seeItThrough(signal: NodeJS.Signals): Promise<void> {
  main.postMessage('Are you free?');
  const isFree = await Promise.race([once(main, 'message'), sleep(GRACE_MS)]);
  if (isFree || isExiting()) return;
  const session = new Session();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: `setImmediate(() => process.exit(${killedBy(signal)}))` });
  for (const { method, params } of FORCED_STOP) session.post(method, params);
  session.disconnect();
}

new Socket({ fd: LIFELINE_FD })
  .once('data', (name) => seeItThrough(String(name) as NodeJS.Signals))
  .on('error', () => {})
  .on('close', () => {
    process.kill(process.pid, 'SIGHUP');
    void seeItThrough('SIGHUP');
  });
