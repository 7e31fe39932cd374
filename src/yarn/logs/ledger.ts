/**
 * The ResourceManager forgets a container when it ends, though its node keeps the logs for hours. So each AM notes
 * the containers that it starts in a file among its own logs, a line of JSON each.
 */

export const LEDGER_FILE = 'containers-v1.jsonl';

export interface LoggedContainer {
  /** An executor's id, or `am`. */
  readonly role: string;
  readonly containerId: string;
  /** `host:port` of the NodeManager's web server. */
  readonly webAddress: string;
}

export const ledgerLine = (container: LoggedContainer): string => `${JSON.stringify(container)}\n`;

/** A last line without its end is still being written. */
export function parseLedger(text: string): LoggedContainer[] {
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line) as LoggedContainer);
}

export function logsCommand(applicationId: string, containerId?: string): string {
  return `tshell logs ${applicationId}${containerId ? ` --container ${containerId}` : ''}`;
}
