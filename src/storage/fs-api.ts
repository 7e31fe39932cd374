/** What `sc.fs` asks of the driver, which does the work so that progress shows and Ctrl-C stops it. */
import { defineService } from '../net/rpc.ts';

export interface FileEntry {
  readonly name: string;
  readonly isDirectory: boolean;
  /** In bytes; 0 for a folder, and `null` where a server does not say. */
  readonly size: number | null;
  readonly modified: Date | null;
  /** The full address, with its scheme. */
  readonly path: string;
}

export interface Copy {
  readonly from: string;
  readonly to: string;
  /** The side on which a path without a scheme is on this machine. */
  readonly localSide: 'from' | 'to';
  readonly overwrite?: boolean;
}

export interface FsApi {
  ls(request: { path: string; recursive?: boolean }): FileEntry[];
  du(path: string): number;
  exists(path: string): boolean;
  cat(request: { path: string; encoding?: string; bytes?: number }): string;
  copy(request: Copy): string;
  mkdir(path: string): void;
  rm(request: { path: string; recursive?: boolean; force?: boolean }): number;
}

export const fsService = defineService<FsApi>('fs');
