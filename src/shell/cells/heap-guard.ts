/**
 * Stops code that fills the heap, which would otherwise end the thread and lose every variable. While its debugger is
 * on, V8 raises a full heap's limit to four times the first, and pauses. Switching the debugger off lowers it again.
 */
import { disableDebugger, onceHeapIsFull, postAll } from '../../codec/code/inspector.ts';
import { collectGarbage, heapUsage } from '../../config/heap.ts';
import { FORCED_STOP } from '../interrupter.ts';

/** Starting the debugger takes tens of milliseconds, which the first cell should not wait for. */
const START_DELAY_MS = 1000;
/**
 * The limit does not always come down: not below what the variables hold, and not after one very large allocation. With
 * no room left to raise it, the debugger would have V8 abort the process, so the guard ends and Node's own takes over.
 */
const MAX_GROWTH = 3;

/** `onFull` is called just before the code is stopped. */
export function guardHeap(onFull: () => void): void {
  const firstLimit = heapUsage().limitBytes;
  const stop = (): void => {
    onFull();
    // A forced stop may hit this too, so it repeats until it has got to its end.
    const recovery = setInterval(() => {
      collectGarbage();
      disableDebugger();
      if (heapUsage().limitBytes < MAX_GROWTH * firstLimit) onceHeapIsFull(stop);
      clearInterval(recovery);
    });
    postAll(FORCED_STOP);
  };
  setTimeout(() => onceHeapIsFull(stop), START_DELAY_MS).unref();
}
