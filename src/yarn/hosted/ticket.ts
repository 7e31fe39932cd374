/**
 * What lets a later client in: the application's secret, in its staging folder. HDFS lets only the owner read that, so
 * only the owner can attach, from any machine.
 */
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

export async function readTicket(area: StagingArea, id: string): Promise<Ticket | undefined> {
  const bytes = await area.read(id, TICKET_FILE);
  return bytes && (JSON.parse(bytes.toString()) as Ticket);
}
