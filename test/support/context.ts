import { createContext } from 'tshell';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

/** One context for the tests of a file or a block. Read `.sc` inside a test. */
export function sharedContext(master, conf = {}) {
  const holder = { sc: undefined };
  beforeAll(() => {
    holder.sc = createContext({ master, conf });
  });
  afterAll(() => holder.sc.stop());
  return holder;
}

/** A context that ends with the test. */
export function ownContext(master, conf = {}) {
  const sc = createContext({ master, conf });
  onTestFinished(() => sc.stop());
  return sc;
}

/** The error that `action` throws. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw');
}
