/** The shell protocol across a socket, between a client and the host of a session. */
import type { AddRequest, FolderRequest } from '../../deps/artifact.ts';
import { TshellError } from '../../errors/error.ts';
import { defineService } from '../../net/rpc.ts';
import type { ShellEvent, ShellRequest } from '../protocol.ts';

/** Raise it with any change to these services or to what they carry. `hello` itself never changes. */
export const PROTOCOL_VERSION = 1;

export function checkProtocol(client: number): void {
  if (client === PROTOCOL_VERSION) return;
  throw new TshellError(
    'OTHER_PROTOCOL',
    `This session speaks version ${PROTOCOL_VERSION} of tshell's protocol, and this client version ${client}.`,
    { fault: 'usage', remedy: 'Use the tshell that started it, or end it with tshell kill and start another.' },
  );
}

/** Part of a client's file, all the names in a folder, or word that a file is gone. `path` is under a root of the host's. */
export type Piece =
  | { readonly path: string; readonly offset: number; readonly mode: number; readonly bytes: Uint8Array }
  | { readonly path: string; readonly names: readonly string[] }
  | { readonly path: string; readonly isGone: true };

/** Uploaded copies, by the words with which code asks for their originals. */
export interface StandIns {
  /** For a path, a pattern or Maven coordinates. None means that the client has no such file. */
  readonly sources: Iterable<readonly [string, readonly string[]]>;
  readonly npm: Iterable<readonly [string, FolderRequest]>;
}

/** What a program or a hosted driver starts with. */
export interface Shipment {
  readonly pieces: readonly Piece[];
  readonly standIns: StandIns;
  /** What its settings ask for. */
  readonly requests: readonly AddRequest[];
  readonly modules: readonly string[];
  /** The files of credential providers. */
  readonly providers: readonly string[];
}

/** Paths are the client's. */
export interface ProgramRequest extends Pick<Shipment, 'requests' | 'modules'> {
  readonly file: string;
  readonly args: readonly string[];
}

export interface HostFolders {
  /** Under which this client's files are kept. */
  readonly root: string;
  /** The working folder, under that root. */
  readonly cwd: string;
}

export const hostService = defineService<{
  /** Comes first. A client that brings a program gives its working folder, and gets a root of its own. */
  hello(input: { protocol: number; programCwd?: string }): HostFolders;
  put(input: { pieces: readonly Piece[]; standIns?: StandIns }): void;
  /** The text of a file under this client's root. */
  get(path: string): string;
  /** Takes the prompt over and replays what was missed. Ids of this client's requests start after the number given. */
  attach(): number;
  send(request: ShellRequest): void;
  /** Its events come to this client. It is stopped if the client goes away. */
  run(program: ProgramRequest): void;
  /** A link that merely breaks is waited for, for minutes. This ends the client's part at once, and its program. */
  leave(): void;
  stop(): void;
}>('host');

export const clientService = defineService<{
  /** The answer tells the host that these need not be replayed. */
  events(events: readonly ShellEvent[]): void;
}>('host.client');
