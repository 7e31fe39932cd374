/** The entry of the thread that knows types and lists folders. The compiler loads only when a question needs it. */
import { workerData } from 'node:worker_threads';
import { ThreadLink } from '../net/thread-link.ts';
import { completePath } from '../storage/complete.ts';
import { storageOf } from '../storage/storage.ts';
import type { Project } from './completion/project.ts';
import { type CompletionThreadData, completionService } from './completion/service.ts';

const { environment, link } = workerData as CompletionThreadData;
const changes: ((project: Project) => void)[] = [];

async function load() {
  const [{ Project }, queries, help] = await Promise.all([
    import('./completion/project.ts'),
    import('./completion/queries.ts'),
    import('./completion/documentation.ts'),
  ]);
  return { project: new Project(environment.cwd), ...queries, ...help };
}

let loaded: ReturnType<typeof load> | undefined;

async function ask<T>(question: (types: Awaited<ReturnType<typeof load>>) => T): Promise<T> {
  loaded ??= load();
  const types = await loaded;
  for (const change of changes.splice(0)) change(types.project);
  return question(types);
}

new ThreadLink(link).serve(completionService, {
  remember: (cell) => void changes.push(({ cells }) => cells.remember(cell)),
  forget: () => void changes.push(({ cells }) => cells.forget()),
  complete: ({ code, cursor }) => ask(({ project, completions }) => completions(project, code, cursor)),
  hint: ({ code, cursor }) => ask(({ project, signatureHint }) => signatureHint(project, code, cursor)),
  typeOf: (code) => ask(({ project, typeOf }) => typeOf(project, code)),
  topics: () => ask(({ project, topics }) => topics(project)),
  documentation: (name) => ask(({ project, documentation }) => documentation(project, name)),
  async paths({ typed, local }, signal) {
    const found = await completePath(storageOf({ environment }), typed, { local: local || undefined, signal });
    return found.map(({ text, isDirectory }) => ({ text, kind: isDirectory ? 'folder' : 'file' }));
  },
});
