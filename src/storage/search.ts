/** Matches patterns and walks folders, a level at a time with several listings under way. */
import { mapConcurrently } from './concurrently.ts';
import type { FileStatus, FileSystem, Location } from './file-system.ts';
import { expandBraces, isHidden, isPattern, nameMatcher } from './glob.ts';
import { baseName, child } from './location.ts';
import type { Progress } from './progress.ts';

export interface InputFile extends FileStatus {
  /** The names of the folders between it and what was named, or the part of a pattern before its first wildcard. */
  readonly folders: readonly string[];
}

/** A place that a pattern has led to so far. `trail` starts at the first wildcard, and ends with the place's name. */
interface Step {
  readonly location: Location;
  readonly status?: FileStatus;
  readonly trail?: readonly string[];
}

export interface Match extends Step {
  readonly status: FileStatus;
}

export function byPath(a: FileStatus, b: FileStatus): number {
  return a.location.path < b.location.path ? -1 : Number(a.location.path > b.location.path);
}

export class Search {
  constructor(
    private readonly files: FileSystem,
    private readonly progress?: Progress,
    private readonly signal?: AbortSignal,
  ) {}

  /** The files and folders that a location stands for. At each level, a name that exists as written is no pattern. */
  async match(location: Location): Promise<Match[]> {
    const status = await this.files.stat(location, { signal: this.signal });
    if (status) return [{ location, status }];
    if (location.url !== undefined || !isPattern(location.path)) return [];
    const found = new Map<string, Match>();
    for (const path of expandBraces(location.path, (inside) => inside.includes('/'))) {
      let steps: Step[] = [{ location: { ...location, path: '/' } }];
      const names = path.split('/').filter(Boolean);
      // A folder stands for everything under it anyway.
      if (names.at(-1) === '**') names.splice(-1, 1, '*');
      for (const name of names) steps = (await mapConcurrently(steps, (step) => this.descend(step, name))).flat();
      for (const step of await mapConcurrently(steps, (step) => this.looked(step))) {
        if (step.status) found.set(step.location.path, { ...step, status: step.status });
      }
    }
    return [...found.values()];
  }

  /** Everything at and under the matches, folders included, sorted by path. */
  async walk(matches: readonly Match[], { hidden = false } = {}): Promise<InputFile[]> {
    const all = new Map<string, InputFile>();
    for (let level = matches; level.length > 0; ) {
      const below = await mapConcurrently(level, async ({ location, status, trail = [] }): Promise<Match[]> => {
        if (all.has(location.path)) return [];
        all.set(location.path, { ...status, folders: trail.slice(0, -1) });
        if (!status.isDirectory) return [];
        return this.children({ location, trail }, (name, isDirectory) => hidden || !isHidden(name, isDirectory));
      });
      level = below.flat();
    }
    return [...all.values()].sort(byPath);
  }

  async list(folder: Location): Promise<FileStatus[]> {
    const entries: FileStatus[] = [];
    for await (const page of this.files.list(folder, { signal: this.signal })) {
      for (const entry of page) entries.push(entry);
      this.progress?.add(page.length);
    }
    return entries;
  }

  private async looked(step: Step): Promise<Step> {
    return step.status ? step : { ...step, status: await this.files.stat(step.location, { signal: this.signal }) };
  }

  private async children(folder: Step, wanted: (name: string, isDirectory: boolean) => boolean): Promise<Match[]> {
    return (await this.list(folder.location)).flatMap((status) => {
      const name = baseName(status.location);
      if (!wanted(name, status.isDirectory)) return [];
      return { location: status.location, status, trail: [...(folder.trail ?? []), name] };
    });
  }

  private async descend(from: Step, name: string): Promise<Step[]> {
    if (from.status?.isDirectory === false) return [];
    const asWritten: Step = { location: child(from.location, name), trail: from.trail && [...from.trail, name] };
    if (!isPattern(name)) return [asWritten];
    const named = await this.looked(asWritten);
    if (named.status) return [named];
    const folder = await this.looked(from);
    if (!folder.status?.isDirectory) return [];
    if (name !== '**') return this.children(folder, nameMatcher(name));
    const folders: Step[] = [];
    for (let level: Step[] = [folder]; level.length > 0; ) {
      for (const step of level) folders.push(step);
      const isOpen = (entry: string, isDirectory: boolean) => isDirectory && !isHidden(entry, true);
      level = (await mapConcurrently(level, (step) => this.children(step, isOpen))).flat();
    }
    return folders;
  }
}
