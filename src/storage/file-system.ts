/** `file:`, `hdfs:`, `webhdfs:`, `viewfs:`, `http(s):` and `ftp:` behind one interface. */
import type { Bytes } from '../hadoop/webhdfs/http.ts';

/** A place, fully resolved. `path` is absolute and literal: nothing in it is percent-encoded or a pattern. */
export interface Location {
  readonly scheme: string;
  /** `host:port`, a nameservice, or empty. For FTP it may start with `user:password@`. */
  readonly authority: string;
  readonly path: string;
  /** For `http(s):`, the address to ask for, with its query and its own encoding. */
  readonly url?: string;
}

export interface FileStatus {
  readonly location: Location;
  readonly isDirectory: boolean;
  /** `null` where a server does not say. */
  readonly size: number | null;
  readonly modifiedMs: number;
  /** Whether `read` can start in the middle. */
  readonly seekable: boolean;
  readonly blockSize?: number;
}

export interface Block {
  readonly offset: number;
  readonly length: number;
  readonly hosts: readonly string[];
}

export interface Cancellable {
  readonly signal?: AbortSignal;
}

export interface ReadOptions extends Cancellable {
  readonly start?: number;
  readonly end?: number;
}

export type { Bytes };

/** Failures are TshellErrors that name the location. A read that ends short is one. */
export interface FileSystem {
  /** `undefined` if nothing is there. */
  stat(location: Location, options?: Cancellable): Promise<FileStatus | undefined>;
  /** A folder's entries, a page at a time. */
  list(location: Location, options?: Cancellable): AsyncIterable<FileStatus[]>;
  /** Empty where the file system has no blocks. */
  blocks(file: FileStatus, options?: Cancellable): Promise<Block[]>;
  /** `end` is exclusive and may lie past the end of the file. Leaving the loop early releases the connection. */
  read(location: Location, options?: ReadOptions): AsyncIterable<Uint8Array>;
  /** Creates parents, and replaces a file that is there. */
  write(location: Location, data: Bytes, options?: Cancellable): Promise<void>;
  mkdirs(location: Location): Promise<void>;
  /** Atomic. Fails if `to` exists; never moves into it. */
  rename(from: Location, to: Location): Promise<void>;
  /** False if nothing was there. */
  remove(location: Location, options?: { recursive?: boolean }): Promise<boolean>;
  /** The bytes of everything under a location, where the server can tell them without a walk. */
  usage?(location: Location, options?: Cancellable): Promise<number>;
}
