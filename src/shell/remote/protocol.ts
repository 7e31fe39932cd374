/** The shell protocol across a socket, between a client and the host of a session. */
import type { AddRequest } from '../../deps/artifact.ts';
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

/** Part of a client's file. `path` is absolute there; the host keeps the file at that path under a root of its own. */
export interface Piece {
  readonly path: string;
  readonly offset: number;
  readonly mode: number;
  readonly bytes: Uint8Array;
}

/** Paths are the client's. */
export interface ProgramRequest {
  readonly file: string;
  readonly args: readonly string[];
  readonly cwd: string;
}

export const hostService = defineService<{
  /** Comes first. Gives the root under which this client's files are kept. */
  hello(input: { protocol: number; isProgram: boolean }): { root: string };
  put(pieces: readonly Piece[]): void;
  /** Takes the prompt over and replays what was missed. Ids of this client's requests start after the number given. */
  attach(): number;
  send(request: ShellRequest): void;
  /** Its events come to this client. It is stopped if the client goes away. */
  run(program: ProgramRequest & { dependencies: readonly AddRequest[] }): void;
  /** A link that merely breaks is waited for, for minutes. This ends the client's part at once, and its program. */
  leave(): void;
  stop(): void;
}>('host');

export const clientService = defineService<{
  /** The answer tells the host that these need not be replayed. */
  events(events: readonly ShellEvent[]): void;
}>('host.client');
