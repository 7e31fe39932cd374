/** YARN's container exit statuses. Those below zero are its own; the rest are the process's, or 128 and a signal. */

export const OVER_VIRTUAL_MEMORY = -103;
export const OVER_PHYSICAL_MEMORY = -104;
export const NEVER_RAN = -1000;

/** Each completes "Executor 2 was lost: …". */
export const BLAMELESS: Readonly<Record<number, string | undefined>> = {
  [-100]: 'YARN took its container back, or lost its node',
  [-101]: "its node's disks failed",
  [-102]: 'YARN preempted it to make room for another application',
  [-105]: 'tshell stopped it',
  [-106]: 'the ResourceManager killed it',
  [-107]: 'the application had ended',
};

/** An executor exits with 0 when the driver hangs up. Before it has registered, 0 is a failure too. */
export function isAppsFault(status: number, { registered }: { readonly registered: boolean }): boolean {
  return status === 0 ? !registered : BLAMELESS[status] === undefined;
}
