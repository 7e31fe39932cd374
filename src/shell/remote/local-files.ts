/** What makes paths at an attached prompt mean this machine: uploads before a cell, `:save`, and Tab. */
import { existsSync, writeFileSync } from 'node:fs';
import { messageOf, TshellError } from '../../errors/error.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { placeAtEnd } from '../completion/place.ts';
import type { ShellEvent, ShellRequest } from '../protocol.ts';
import { upload, withOwnPaths } from './link.ts';
import { mirrored } from './mirror.ts';
import { Parcel } from './parcel.ts';
import { type HostFolders, hostService } from './protocol.ts';
import { findStandIns, pathIn, type Watcher } from './stand-ins.ts';

const TAKE_PATHS = [
  ...['jar', 'file', 'archive', 'npm'].map((name) => ({ name, summary: '', completes: 'paths' }) as const),
  ...['load', 'save'].map((name) => ({ name, summary: '', completes: 'path' }) as const),
];

export interface PreparedCell {
  readonly code: string;
  /** To be done once the cell has succeeded. */
  afterwards?(): Promise<void>;
}

export class LocalFiles {
  private packages = new Set<string>();

  constructor(
    private readonly rpc: Rpc,
    private readonly environment: Environment,
    private readonly host: HostFolders,
  ) {}

  /** Uploads what the cell names, and gives the cell that the host is to run. */
  async prepare(code: string, watcher: Watcher): Promise<PreparedCell> {
    const parcel = new Parcel(this.environment, this.host.cwd, new Set(this.packages));
    const [, name, argument] = /^\s*:(load|save)\s+(.*\S)\s*$/s.exec(code) ?? [];
    if (name === 'save') return this.prepareSave(code, argument, parcel);
    parcel.addImports(code, this.environment.cwd);
    const standIns = await findStandIns(parcel, watcher, code);
    await upload(this.rpc, { pieces: parcel.pieces, standIns });
    this.packages = parcel.packages;
    return { code: name ? `:load ${mirrored(this.host.root, parcel.placeOf(await pathIn(argument, parcel)))}` : code };
  }

  /** `undefined` unless a path of this machine is being typed. */
  async complete({ id, code, cursor }: Extract<ShellRequest, { cursor: number }>): Promise<ShellEvent | undefined> {
    const place = placeAtEnd(code.slice(0, cursor), TAKE_PATHS);
    if (place.kind !== 'path' || !place.local) return undefined;
    const [{ completePath }, { storageOf }] = await Promise.all([
      import('../../storage/complete.ts'),
      import('../../storage/storage.ts'),
    ]);
    const typed = code.slice(place.from, cursor);
    if (/^(?!file:)\w+:/.test(typed)) return undefined;
    const found = await completePath(storageOf({ environment: this.environment }), typed, { local: true });
    const items = found.map(({ text, isDirectory }) => ({ text, kind: isDirectory ? 'folder' : 'file' }));
    return { type: 'completions', id, from: place.from, items };
  }

  /** The host writes its copy, which is then fetched. */
  private async prepareSave(code: string, argument: string, parcel: Parcel): Promise<PreparedCell> {
    const name = argument.replace(/(^|\s+)--force(\s+|$)/, '');
    if (!name) return { code };
    const file = await pathIn(name, parcel);
    if (name === argument && existsSync(file)) {
      throw new TshellError('ALREADY_EXISTS', `${file} exists.`, { remedy: `To replace it: :save ${name} --force` });
    }
    const write = (text: string, flag: string): void => {
      try {
        writeFileSync(file, text, { flag });
      } catch (error) {
        throw new TshellError('SAVE_FAILED', `Cannot write ${file}: ${messageOf(error)}`);
      }
    };
    // So that the host does not say "Saved" of a file that cannot be written.
    write('', 'a');
    const path = parcel.addFile(parcel.placeOf(file), file);
    await this.rpc.call(hostService, 'put', { pieces: parcel.pieces });
    return {
      code: `:save ${mirrored(this.host.root, path)} --force`,
      afterwards: async () =>
        write(withOwnPaths(await this.rpc.call(hostService, 'get', path), this.host, this.environment.cwd), 'w'),
    };
  }
}
