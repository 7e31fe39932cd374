/** A thread's way to every file system: it makes Locations of path text, and passes each call on by scheme. */

import { isOnYarn, setting } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import { MountTable } from '../hadoop/conf/mount-table.ts';
import { CA_KEY } from '../hadoop/conf/values.ts';
import { HDFS_SCHEMES, webHdfsFor } from '../hadoop/webhdfs/open.ts';
import type { Rpc } from '../net/rpc.ts';
import type { Environment } from '../plan/hosts.ts';
import { checkAllowed } from './allowed.ts';
import { driverDisk } from './driver-disk.ts';
import type { Block, Bytes, Cancellable, FileStatus, FileSystem, Location, ReadOptions } from './file-system.ts';
import { type FindOptions, findFiles } from './find-files.ts';
import { hdfsFileSystem } from './hdfs.ts';
import { localFileSystem } from './local.ts';
import { hadoopAccess, type LocateOptions, locate } from './locate.ts';
import { child, formatLocation, isWithin } from './location.ts';
import type { InputFile } from './search.ts';
import { viewFileSystem } from './viewfs.ts';

export class Storage implements FileSystem {
  private readonly systems = new Map<string, Promise<FileSystem>>();
  private readonly sharedInputs = new Set<string>();
  private readonly sharedFolders: Location[] = [];

  /** With `driver`, `file:` is the disk at the other end of that connection. */
  constructor(
    readonly environment: Environment,
    private readonly driver?: Rpc,
  ) {}

  locate(text: string, options?: LocateOptions): Location {
    return locate(text, this.environment, options);
  }

  /** The files that paths stand for, by the rules in find-files.ts. Tasks may then read those on the driver's disk. */
  async findFiles(paths: string | readonly string[], options?: FindOptions): Promise<InputFile[]> {
    const files = await findFiles(this, paths, options);
    for (const { location } of files) {
      const { scheme, path } = this.unmounted(location);
      if (scheme === 'file') this.sharedInputs.add(path);
    }
    return files;
  }

  /** Lets tasks read and write under a folder, if it is on the driver's disk. */
  share(folder: Location): void {
    const real = this.unmounted(folder);
    if (real.scheme === 'file') this.sharedFolders.push(real);
  }

  isShared(location: Location, use: 'read' | 'write'): boolean {
    if (use === 'read' && this.sharedInputs.has(location.path)) return true;
    return this.sharedFolders.some((folder) => isWithin(location, folder));
  }

  async stat(location: Location, options?: Cancellable): Promise<FileStatus | undefined> {
    return (await this.fileSystem(location)).stat(location, options);
  }

  async *list(location: Location, options?: Cancellable): AsyncGenerator<FileStatus[]> {
    yield* (await this.fileSystem(location)).list(location, options);
  }

  async blocks(file: FileStatus, options?: Cancellable): Promise<Block[]> {
    return (await this.fileSystem(file.location)).blocks(file, options);
  }

  async *read(location: Location, options?: ReadOptions): AsyncGenerator<Uint8Array> {
    yield* (await this.fileSystem(location)).read(location, options);
  }

  async write(location: Location, data: Bytes, options?: Cancellable): Promise<void> {
    return (await this.fileSystem(location)).write(location, data, options);
  }

  async mkdirs(location: Location): Promise<void> {
    return (await this.fileSystem(location)).mkdirs(location);
  }

  async rename(from: Location, to: Location): Promise<void> {
    checkAllowed(to, this.environment, !this.driver);
    if (from.scheme === to.scheme && from.authority === to.authority)
      return (await this.fileSystem(from)).rename(from, to);
    const message = `Cannot rename ${formatLocation(from)} to ${formatLocation(to)}, which is on another file system.`;
    throw new TshellError('UNSUPPORTED', message);
  }

  async remove(location: Location, options?: { recursive?: boolean }): Promise<boolean> {
    return (await this.fileSystem(location)).remove(location, options);
  }

  fileSystem(location: Location): Promise<FileSystem> {
    checkAllowed(location, this.environment, !this.driver);
    const { scheme, authority } = location;
    const key = `${scheme}://${authority}`;
    const system = this.systems.get(key) ?? this.open(scheme, authority);
    this.systems.set(key, system);
    return system;
  }

  private async open(scheme: string, authority: string): Promise<FileSystem> {
    const { settings } = this.environment;
    const timeoutMs = setting(settings, 'storage.timeout');
    if (scheme === 'file') return this.driver ? driverDisk(this.driver) : localFileSystem;
    if (scheme === 'http' || scheme === 'https')
      return (await import('./http.ts')).httpFileSystem(timeoutMs, hadoopAccess(this.environment).conf[CA_KEY]);
    if (scheme === 'ftp') return (await import('./ftp.ts')).ftpFileSystem(authority, timeoutMs);
    if (scheme === 'viewfs') return viewFileSystem(this.mountTable(authority), this);
    if (!HDFS_SCHEMES.includes(scheme)) throw new TshellError('BAD_PATH', `tshell has no file system for ${scheme}:.`);
    const patience = { timeoutMs, retryMs: setting(settings, 'storage.retryTime') };
    return hdfsFileSystem(webHdfsFor(hadoopAccess(this.environment), { scheme, authority }, patience));
  }

  private mountTable(authority: string): MountTable {
    return new MountTable(hadoopAccess(this.environment).conf, authority);
  }

  private unmounted(location: Location): Location {
    const target = location.scheme === 'viewfs' && this.mountTable(location.authority).resolve(location.path);
    return target ? child(this.locate(target)) : location;
  }
}

const storages = new WeakMap<object, Storage>();

/** The one Storage of a driver or of a thread that runs users' code. */
export function storageOf(who: { environment: Environment; link?: Rpc; executorId?: string }): Storage {
  const { environment, link, executorId = 'driver' } = who;
  const driver = executorId !== 'driver' && isOnYarn(environment.settings) ? link : undefined;
  const storage = storages.get(driver ?? environment) ?? new Storage(environment, driver);
  storages.set(driver ?? environment, storage);
  return storage;
}
