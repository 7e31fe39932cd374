/** Shares one run of `work` among callers with the same key. A failure is forgotten, so that the next caller tries again. */
export function sharedRun<K, T>(runs: Map<K, Promise<T>>, key: K, work: () => Promise<T>): Promise<T> {
  let run = runs.get(key);
  if (!run) {
    run = work();
    runs.set(key, run);
    run.catch(() => runs.delete(key));
  }
  return run;
}
