/**
 * Which application this thread works for, and which task it is running. Globals such as `Files` and `TaskContext` read
 * it. It is kept on `globalThis` because a shipped module may bring a second copy of tshell into a thread.
 */
import { TshellError } from '../errors/error.ts';
import type { UserThread } from './hosts.ts';

export interface TaskInfo {
  readonly stageId: number;
  readonly partitionId: number;
  /** Counts from 0. */
  readonly attempt: number;
  readonly executorId: string;
}

interface Current {
  /** On the user's machine, the newest context that has not been stopped comes last. */
  threads: UserThread[];
  task?: TaskInfo;
}

const holder = globalThis as Record<symbol, Current | undefined>;
const KEY = Symbol.for('tshell.current');
holder[KEY] ??= { threads: [] };

export const current: Current = holder[KEY];

export function currentThread(): UserThread {
  const thread = current.threads.at(-1);
  if (thread) return thread;
  throw new TshellError('NO_CONTEXT', 'There is no running tshell context.', { remedy: 'Call createContext() first.' });
}
