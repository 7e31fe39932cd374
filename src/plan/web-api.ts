/** How the web pages, which the driver draws, reach the AM and the user's thread. */
import type { Page } from '../net/page-server.ts';
import { defineService } from '../net/rpc.ts';

export interface PageRequest {
  readonly path: string;
  /** What the browser's addresses have before `path`. */
  readonly base: string;
  /** The viewer, as YARN's proxy names them. */
  readonly user?: string;
}

/** Served by the driver to the AM. */
export const pageService = defineService<{ page(request: PageRequest): Page }>('pages');

/** Served by the AM: the NodeManager's page of a container's logs. */
export const logLinkService = defineService<{ logUrl(containerId: string): string | null }>('logLinks');

/** Served by the driver to the user's thread. Starts a server on the driver's loopback address, and gives its URL. */
export const localPagesService = defineService<{ open(): string }>('localPages');
