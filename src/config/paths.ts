import { homedir } from 'node:os';

/** True for the folder itself too. Both paths must be normalised. */
export const isInside = (folder: string, path: string): boolean =>
  folder === '/' || `${path}/`.startsWith(`${folder}/`);

/** A leading `~` as a shell would read it. */
export const withHome = (path: string): string => path.replace(/^~(?=\/|$)/, homedir);
