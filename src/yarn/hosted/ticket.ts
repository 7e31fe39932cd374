/**
 * What lets a later client in: the application's secret, in its staging folder. HDFS lets only the owner read that, so
 * only the owner can attach, from any machine.
 */
import { posix } from 'node:path';
import { codeOf } from '../../errors/error.ts';
import type { StagingArea } from '../staging/area.ts';

export interface Ticket {
  readonly version: 1;
  readonly kind: 'session' | 'program';
  /** Base64. */
  readonly secret: string;
}

export const TICKET_FILE = 'ticket.json';
/** The client's own files, for the host. */
export const PARCEL_FILE = 'parcel.bin';

export async function writeStaged(area: StagingArea, id: string, name: string, bytes: Uint8Array): Promise<void> {
  const options = { permission: '600', replication: area.replication };
  await area.hdfs.write(posix.join(area.applications, id, name), [bytes], options);
}

export async function readStaged(area: StagingArea, id: string, name: string): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  try {
    for await (const chunk of area.hdfs.read(posix.join(area.applications, id, name))) chunks.push(chunk);
    return Buffer.concat(chunks);
  } catch (error) {
    if (codeOf(error) === 'NOT_FOUND') return undefined;
    throw error;
  }
}

export async function readTicket(area: StagingArea, id: string): Promise<Ticket | undefined> {
  const bytes = await readStaged(area, id, TICKET_FILE);
  return bytes?.length ? (JSON.parse(bytes.toString()) as Ticket) : undefined;
}
