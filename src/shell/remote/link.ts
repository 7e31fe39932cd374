/** A client's calls to a host, and the host's words as that client should read them. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Display } from '../../display/display.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { ShellEvent } from '../protocol.ts';
import { mirrored } from './mirror.ts';
import { PIECE_BYTES } from './parcel.ts';
import { type HostFolders, hostService, type Piece, PROTOCOL_VERSION, type Shipment } from './protocol.ts';

const FAREWELL_MS = 5000;
/** How Node, storage and the module loader each say that a local file is missing. */
const MISSING = /ENOENT[^']*'([^']+)'|file:\/\/(\/.*?) does not exist|Cannot find module '([./][^']*)'/;

/** `programCwd` is given by a client that brings a program. */
export const greet = (rpc: Rpc, programCwd?: string): Promise<HostFolders> =>
  rpc.call(hostService, 'hello', { protocol: PROTOCOL_VERSION, programCwd });

/** A link that is down is not waited for. */
export async function leave(rpc: Rpc): Promise<void> {
  await Promise.race([rpc.call(hostService, 'leave', undefined).catch(() => {}), sleep(FAREWELL_MS)]);
}

export async function upload(
  rpc: Rpc,
  { pieces: all, standIns }: Pick<Shipment, 'pieces' | 'standIns'>,
): Promise<void> {
  let [pieces, size]: [Piece[], number] = [[], 0];
  for (const piece of all) {
    pieces.push(piece);
    size += 'bytes' in piece ? piece.bytes.length : 0;
    if (size < PIECE_BYTES) continue;
    await rpc.call(hostService, 'put', { pieces });
    [pieces, size] = [[], 0];
  }
  const [sources, npm] = [[...standIns.sources], [...standIns.npm]];
  if (pieces.length + sources.length + npm.length > 0)
    await rpc.call(hostService, 'put', { pieces, standIns: { sources, npm } });
}

/** With the paths of the host's copies turned back into those of the files here. */
export const withOwnPaths = (text: string, host: HostFolders, cwd: string): string =>
  text.replaceAll(mirrored(host.root, host.cwd), () => cwd).replaceAll(host.root, '');

function explained(display: Display, host: HostFolders, cwd: string): Display {
  const own = (text: string): string => withOwnPaths(text, host, cwd);
  if (display.kind === 'text' && display.style === 'plain') return { ...display, text: own(display.text) };
  if (display.kind !== 'error') return display;
  const { source, trace } = display;
  const message = own(display.message);
  const missing = MISSING.exec(message)?.slice(1).find(Boolean);
  const remedy =
    missing && existsSync(resolve(cwd, missing))
      ? `${missing} is on this machine, but the code runs in the cluster. Upload it with :file or --files and read it at Files.get(name), or put it in HDFS. Import a module by a relative path.`
      : display.remedy;
  return {
    ...display,
    message,
    remedy,
    trace: trace.map(own),
    source: source && { ...source, file: own(source.file) },
  };
}

/** The event with this machine's paths in it, and with the reason where a file is missing there but not here. */
export const asSeenHere = (event: ShellEvent, host: HostFolders, cwd: string): ShellEvent =>
  event.type === 'display' ? { ...event, display: explained(event.display, host, cwd) } : event;
