/** Ctrl-C ends the running code without running its `finally` blocks, so what is changed for a moment needs more. */
const pending: (() => void)[] = [];
let isWatching = false;

function undoLeftovers(): void {
  isWatching = false;
  while (pending.length > 0) pending.pop()?.();
}

/** Runs `action` and then `undo`: at once, or if the thread was interrupted, on its next turn. */
export function withUndo<T>(undo: () => void, action: () => T): T {
  if (!isWatching) setImmediate(undoLeftovers).unref();
  isWatching = true;
  pending.push(undo);
  try {
    return action();
  } finally {
    undo();
    pending.pop();
  }
}
