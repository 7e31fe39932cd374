/**
 * Says who is asking, to a daemon's web server: by name on a simple cluster, and by SPNEGO on one with Kerberos. The
 * server's cookie then stands in for the ticket until the server asks again.
 */
import type { IncomingMessage } from 'node:http';
import { TshellError } from '../../errors/error.ts';
import { CA_KEY, confText, type HadoopAccess, type HadoopConf } from '../conf/values.ts';
import { firstToken } from '../security/gssapi.ts';
import { ask, type Limits } from './http.ts';

export interface WebOptions extends Limits {
  /** Refuse a server that has no Kerberos when the configuration says it has. YARN's pages are often left open. */
  readonly mustLogIn?: boolean;
}

/** By origin. A thread has one login. */
const cookies = new Map<string, string>();

export const usesKerberos = (conf: HadoopConf): boolean =>
  confText(conf, 'hadoop.security.authentication')?.toLowerCase() === 'kerberos';

export const withQuery = (url: string, name: string, value: string): string =>
  `${url}${url.includes('?') ? '&' : '?'}${name}=${encodeURIComponent(value)}`;

const asksForTicket = ({ statusCode, headers }: IncomingMessage): boolean =>
  statusCode === 401 && /\bNegotiate\b/i.test(headers['www-authenticate'] ?? '');

function keepCookie(origin: string, { headers }: IncomingMessage): boolean {
  const cookie = headers['set-cookie']?.map((line) => /^hadoop\.auth="?[^;"]+"?/.exec(line)?.[0]).findLast(Boolean);
  if (!cookie || /&t=(simple|anonymous)&/.test(cookie)) return false;
  cookies.set(origin, cookie);
  return true;
}

/** A request with no body, as `access` says. */
export async function webRequest(
  access: HadoopAccess,
  method: string,
  url: string,
  options: WebOptions,
): Promise<IncomingMessage> {
  const { conf, user, proxyUser } = access;
  const { origin, hostname } = new URL(url);
  const limits = { ...options, ca: conf[CA_KEY] };
  const acting = proxyUser ? withQuery(url, 'doas', proxyUser) : url;
  const byName = () => ask(method, withQuery(url, 'user.name', proxyUser ?? user), limits);

  const cookie = cookies.get(origin);
  if (cookie || !(options.mustLogIn && usesKerberos(conf))) {
    const response = cookie ? await ask(method, acting, { ...limits, headers: { cookie } }) : await byName();
    if (!asksForTicket(response)) return response;
    response.resume();
    cookies.delete(origin);
  }

  const authorization = `Negotiate ${firstToken(hostname, conf).toString('base64')}`;
  const response = await ask(method, acting, { ...limits, headers: { authorization } });
  const isLoggedIn = keepCookie(origin, response) || /^Negotiate /i.test(response.headers['www-authenticate'] ?? '');
  // A refusal that is not a RemoteException comes from the login itself, and is the caller's to report.
  if (isLoggedIn || response.statusCode === 401 || !/json/.test(response.headers['content-type'] ?? 'json'))
    return response;
  response.resume();
  if (!options.mustLogIn || confText(conf, 'ipc.client.fallback-to-simple-auth-allowed') === 'true') return byName();
  throw new TshellError(
    'SIMPLE_AUTH_REFUSED',
    `${origin} does not use Kerberos, though the configuration says it does.`,
    {
      fault: 'cluster',
      remedy:
        'Check the address. To allow this, add --conf spark.hadoop.ipc.client.fallback-to-simple-auth-allowed=true.',
    },
  );
}
