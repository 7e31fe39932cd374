/** An HTTP server for pages that are only read. It takes no bodies, and forbids the browser any script. */
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../errors/error.ts';

export interface Page {
  readonly status: number;
  readonly type: string;
  readonly body: string;
  readonly location?: string;
}

export interface PageServer {
  readonly port: number;
  close(): void;
}

export const plainPage = (status: number, text: string): Page => ({ status, type: 'text/plain', body: `${text}\n` });

const HEADERS = {
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
  allow: 'GET, HEAD',
};
const REQUEST_TIMEOUT_MS = 10_000;
const MAX_CONNECTIONS = 256;

/** `answer` gets the path without its query. A peer has `requestMs` to send its request. */
export async function servePages(
  address: { host: string | undefined; port: number },
  answer: (path: string, request: IncomingMessage) => Promise<Page>,
  requestMs = REQUEST_TIMEOUT_MS,
): Promise<PageServer> {
  // Left to itself, Node looks for late requests only twice a minute.
  const connectionsCheckingInterval = Math.ceil(requestMs / 10);
  const limits = { requestTimeout: requestMs, headersTimeout: requestMs, connectionsCheckingInterval };
  const server = createServer(limits, async (request, response) => {
    const { status, type, body, location } = ['GET', 'HEAD'].includes(request.method ?? '')
      ? await answer((request.url ?? '/').split('?')[0], request).catch((error) => plainPage(503, messageOf(error)))
      : plainPage(405, 'These pages are read-only.');
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8`, ...(location && { location }) });
    response.end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(address), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    close: () => server.close().closeAllConnections(),
  };
}
