/** The one file that runs away from the user's process. Each role loads only its own modules. */
import { isMainThread } from 'node:worker_threads';

const roles: Record<string, () => Promise<unknown>> = {
  am: async () => (await import('../yarn/am/main.ts')).runApplicationMaster(),
  container: async () => (await import('../yarn/container.ts')).runExecutorContainer(),
  local: async () => (await import('../executor/local-main.ts')).runLocalExecutor(),
  task: async () => (await import('../executor/task/thread-main.ts')).runTaskThread(),
};

void roles[isMainThread ? process.argv[2] : 'task']();
