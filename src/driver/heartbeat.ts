import type { Rpc } from '../net/rpc.ts';
import { executorService } from '../plan/executor-api.ts';

const BEATS = 8;

/**
 * Calls `onSilence` when an executor has not answered for `timeoutMs`. It counts beats and reads no clock, so a driver
 * that was suspended (Ctrl-Z, a closed laptop) does not wake to find everyone late.
 */
export function watchHeartbeat(rpc: Rpc, timeoutMs: number, onSilence: () => void): void {
  let missed = 0;
  const answered = (): void => {
    missed = 0;
  };
  const timer = setInterval(() => {
    if (missed === 0) rpc.call(executorService, 'usage', undefined).then(answered, () => {});
    if (missed++ === BEATS) onSilence();
  }, timeoutMs / BEATS).unref();
  void rpc.closed.then(() => clearInterval(timer));
}
