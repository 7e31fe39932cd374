import { checkOptions } from '../formats/options.ts';
import type { InputOf, OutputOf } from '../net/rpc.ts';
import { type FileEntry, type FsApi, fsService } from '../storage/fs-api.ts';
import { ask } from './action.ts';
import type { Engine } from './engine.ts';

export type { FileEntry };

/** `sc.fs`: files on any file system. Paths mean what they mean to `sc.textFile`, and may be patterns. */
export class Fs {
  readonly #engine: Engine;

  /** @internal */
  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /**
   * What is in a folder, or what a pattern matches, sorted by name.
   * @example sc.fs.ls('hdfs:///data', { recursive: true })
   */
  ls(path = '.', options?: { recursive?: boolean }): FileEntry[] {
    return this.#call('ls', { path, ...checkOptions('fs.ls', options) });
  }

  /**
   * The bytes in a file, or in all the files under a folder.
   * @example sc.fs.du('hdfs:///data')
   */
  du(path = '.'): number {
    return this.#call('du', path);
  }

  /**
   * Whether there is such a file or folder, or a match for the pattern.
   * @example sc.fs.exists('out/_SUCCESS')
   */
  exists(path: string): boolean {
    return this.#call('exists', path);
  }

  /**
   * The text of a file, or of a folder's files in turn, up to 64 MB. `bytes` takes only the start.
   * @example sc.fs.cat('hdfs:///data/sales.csv', { bytes: 500 })
   */
  cat(path: string, options?: { bytes?: number; encoding?: string }): string {
    return this.#call('cat', { path, ...checkOptions('fs.cat', options) });
  }

  /**
   * Copies a local file or folder to `to`, or into it if that is a folder. Gives the copy's address.
   * @example sc.fs.put('sales.csv', 'hdfs:///data/')
   */
  put(from: string, to = '.', options?: { overwrite?: boolean }): string {
    return this.#call('copy', { from, to, localSide: 'from', ...checkOptions('fs.put', options) });
  }

  /**
   * Copies a file or folder to this machine. Gives the copy's address.
   * @example sc.fs.get('hdfs:///data/sales.csv', 'sales.csv', { overwrite: true })
   */
  get(from: string, to = '.', options?: { overwrite?: boolean }): string {
    return this.#call('copy', { from, to, localSide: 'to', ...checkOptions('fs.get', options) });
  }

  /**
   * Makes a folder and those above it, unless they exist.
   * @example sc.fs.mkdir('hdfs:///data/2024')
   */
  mkdir(path: string): void {
    this.#call('mkdir', path);
  }

  /**
   * Removes for good, without the trash, and gives the number of matches. With `force`, none is no error.
   * @example sc.fs.rm('hdfs:///data/old', { recursive: true })
   */
  rm(path: string, options?: { recursive?: boolean; force?: boolean }): number {
    return this.#call('rm', { path, ...checkOptions('fs.rm', options) });
  }

  #call<M extends keyof FsApi>(method: M, input: InputOf<FsApi[M]>): OutputOf<FsApi[M]> {
    return this.#engine.run(ask(fsService, method, input));
  }
}
