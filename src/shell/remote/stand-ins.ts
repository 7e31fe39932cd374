/**
 * Jars, files and packages that code asks for are found on the client, whose disk, Maven and npm the user means, and
 * which a node may lack. Their copies then stand in for them on the host.
 */
import { rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { makeScratch, scratchRoots } from '../../config/scratch.ts';
import { setting } from '../../config/settings.ts';
import type { FolderRequest } from '../../deps/artifact.ts';
import { looksLikeCoordinates } from '../../deps/coordinates.ts';
import { isFile } from '../../deps/modules/resolve.ts';
import { wordsOf } from '../commands/command.ts';
import type { Parcel } from './parcel.ts';

export interface Watcher {
  readonly signal: AbortSignal;
  notice(level: 'info' | 'warning', text: string): void;
}

const COMMAND = /^\s*:(jar|file|archive|npm|load)[ \t]+(.*\S)/gm;
const CALL = /\.add(Jar|File|Archive|Package|Npm)\(\s*(["'`])([^"'`\n]+)\2/g;

async function withScratch<T>({ environment }: Parcel, use: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeScratch(scratchRoots(environment.settings, environment.cwd)[0], 'tshell-packages-');
  return use(folder).finally(() => rm(folder, { recursive: true, force: true }));
}

/** Gives the places of the jars, in classpath order. */
export async function addMaven(parcel: Parcel, coordinates: readonly string[], watcher: Watcher): Promise<string[]> {
  const { settings } = parcel.environment;
  const { resolvePackages } = await import('../../deps/maven.ts');
  const [excludes, repositories] = [setting(settings, 'jars.excludes'), setting(settings, 'jars.repositories')];
  const request = { coordinates, excludes: excludes ?? [], repositories: repositories ?? [] };
  const onWarning = (text: string): void => watcher.notice('warning', text);
  watcher.notice('info', `Resolving ${coordinates.join(', ')} on this machine.`);
  const jars = await withScratch(parcel, (folder) =>
    resolvePackages(request, { cwd: join(folder, 'project'), signal: watcher.signal, onWarning, onDownload() {} }),
  );
  return jars.map(({ coordinates, path }) => parcel.addFile(join('/.maven', coordinates, basename(path)), path));
}

export async function addNpm(parcel: Parcel, spec: string, { signal, notice }: Watcher): Promise<FolderRequest> {
  const { installPackage } = await import('../../deps/modules/npm.ts');
  notice('info', 'Running npm install on this machine.');
  return withScratch(parcel, async (scratch) => {
    const installed = await installPackage(spec, { cwd: parcel.environment.cwd, scratch, signal });
    return { ...installed, folder: parcel.addFolder(join('/.npm', installed.name), installed.folder) };
  });
}

/** `:load` takes its whole argument as one path, with or without quotes. */
export async function pathIn(argument: string, parcel: Parcel): Promise<string> {
  const literal = resolve(parcel.environment.cwd, argument);
  if (isFile(literal)) return literal;
  const { locate } = await import('../../storage/locate.ts');
  return locate(argument.replace(/^(["'])(.*)\1$/, '$2'), parcel.environment, { local: true }).path;
}

function* requestsIn(text: string): Generator<[verb: string, word: string]> {
  for (const [, verb, , word] of text.matchAll(CALL)) yield [verb.toLowerCase(), word];
  for (const [, verb, argument] of text.matchAll(COMMAND)) {
    const words = verb === 'load' ? [argument] : wordsOf(argument).filter((word) => word && !word.startsWith('-'));
    if (verb === 'npm' && words.length > 1 && /^(install|i|add)$/.test(words[0])) words.shift();
    for (const word of words) yield [verb, word];
  }
}

/**
 * Adds what the parcel's code names literally. A failure is thrown only for `cell`, the code that is about to run. In a
 * file the line may never be reached, and if it is, the host tries by itself.
 */
export async function findStandIns(parcel: Parcel, watcher: Watcher, cell?: string) {
  const sources = new Map<string, string[]>();
  const npm = new Map<string, FolderRequest>();
  async function add(verb: string, word: string): Promise<void> {
    if (verb === 'load') parcel.addCode(await pathIn(word, parcel));
    else if (verb === 'npm') npm.set(word, npm.get(word) ?? (await addNpm(parcel, word, watcher)));
    else if (sources.has(word)) return;
    else if (verb === 'package' || (verb === 'jar' && looksLikeCoordinates(word) && !isFile(word)))
      sources.set(word, await addMaven(parcel, [word], watcher));
    else sources.set(word, await parcel.addSource(word));
  }
  // The list grows as scripts load others.
  for (const text of parcel.texts) {
    for (const [verb, word] of requestsIn(text)) {
      await add(verb, word).catch((error: unknown) => {
        if (text === cell || watcher.signal.aborted) throw error;
      });
    }
  }
  return { sources, npm };
}
