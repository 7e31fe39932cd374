/** A client's files on the host, each at its own path under a root. parcel.ts is the other end. */
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type Settings, setting } from '../../config/settings.ts';
import type { AddRequest, FolderRequest } from '../../deps/artifact.ts';
import { isFile } from '../../deps/modules/resolve.ts';
import type { ShellEvent } from '../protocol.ts';
import type { Piece, StandIns } from './protocol.ts';

/** Where the host keeps the client's `path`. It cannot lead out of `root`. */
export const mirrored = (root: string, path: string): string => join(root, resolve('/', path));

export class Mirror {
  private readonly sources = new Map<string, readonly string[]>();
  private readonly npm = new Map<string, FolderRequest>();
  private readonly folders = new Set<string>();
  private readonly uploaded = new Set<string>();
  /** Files of the code's own that have been warned of. */
  private readonly strays = new Set<string>();

  constructor(readonly root: string) {}

  pathOf(path: string): string {
    return mirrored(this.root, path);
  }

  makeFolder(path: string): string {
    const folder = this.pathOf(path);
    mkdirSync(folder, { recursive: true });
    for (let each = folder; each !== this.root; each = dirname(each)) this.folders.add(each);
    return folder;
  }

  put(pieces: readonly Piece[], standIns?: StandIns): void {
    for (const piece of pieces) {
      if ('names' in piece) this.putFolder(piece);
      else if ('bytes' in piece) this.putFile(piece);
      else if (isFile(this.pathOf(piece.path))) this.remove(this.pathOf(piece.path));
    }
    for (const [source, places] of standIns?.sources ?? []) this.sources.set(source, places);
    for (const [spec, request] of standIns?.npm ?? []) this.npm.set(spec, request);
  }

  /** The request with the client's copies in place of what they stand in for. npm packages take one request each. */
  translate(request: AddRequest): AddRequest[] {
    const copiesOf = (source: string): string[] | undefined => {
      const places = this.sources.get(source);
      return places?.length ? places.map((place) => this.pathOf(place)) : undefined;
    };
    if (request.type === 'sources') {
      return [{ ...request, sources: request.sources.flatMap((source) => copiesOf(source) ?? source) }];
    }
    if (request.type === 'packages') {
      const sources = copiesOf(request.coordinates.join());
      return [sources ? { type: 'sources', kind: 'jar', sources, position: request.position } : request];
    }
    if (request.type !== 'npm') return [request];
    return request.packages.map((spec) => {
      const installed = this.npm.get(spec);
      return installed
        ? { ...installed, type: 'folder', folder: this.pathOf(installed.folder) }
        : { type: 'npm', packages: [spec] };
    });
  }

  /** The settings with the copies of these modules before their own. */
  withModules(settings: Settings, modules: readonly string[]): Settings {
    const paths = [...modules.map((path) => this.pathOf(path)), ...(setting(settings, 'modules') ?? [])];
    return modules.length > 0 ? { ...settings, modules: { text: paths.join(), source: '--modules' } } : settings;
  }

  /** A warning, once, of what code has written in its working folder: its user may think that it is on their machine. */
  strayWarning(cwd: string): ShellEvent | undefined {
    const isKnown = (path: string): boolean => [this.uploaded, this.folders, this.strays].some((set) => set.has(path));
    const names = existsSync(cwd) ? readdirSync(cwd).filter((name) => !isKnown(join(cwd, name))) : [];
    if (names.length === 0) return undefined;
    for (const name of names) this.strays.add(join(cwd, name));
    const text = `Written on the driver's node in the cluster, and not kept: ${names.slice(0, 5).join(', ')}. To keep a result, write it to an hdfs: path.`;
    return { type: 'notice', level: 'warning', text };
  }

  /** Only what a client put there: what code has written is not an upload's to undo. */
  private remove(path: string): void {
    if (this.uploaded.delete(path) || this.folders.delete(path)) rmSync(path, { recursive: true, force: true });
  }

  private putFolder({ path, names }: Extract<Piece, { names: unknown }>): void {
    const folder = this.makeFolder(path);
    for (const name of readdirSync(folder)) if (!names.includes(name)) this.remove(join(folder, name));
  }

  private putFile({ path, offset, mode, bytes }: Extract<Piece, { bytes: unknown }>): void {
    const file = this.pathOf(path);
    this.makeFolder(dirname(path));
    this.uploaded.add(file);
    // A module that is written anew would be loaded anew, and lose its state.
    const isSame = offset === 0 && isFile(file) && readFileSync(file).equals(bytes);
    if (!isSame) writeFileSync(file, bytes, { flag: offset === 0 ? 'w' : 'a' });
    chmodSync(file, (mode & 0o700) | 0o600);
  }
}
