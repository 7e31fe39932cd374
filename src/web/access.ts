/** Who may see the pages: by name behind YARN's proxy, and by a key in the address on a server of tshell's own. */
import { execFile } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import type { PortRange } from '../config/key.ts';
import { type Settings, setting } from '../config/settings.ts';
import { type Page, plainPage, servePages } from '../net/page-server.ts';
import { onFreePort } from '../net/ports.ts';
import { isLoopback } from '../yarn/listening.ts';

/** As this machine knows them, which is also how Spark looks them up. */
async function groupsOf(user: string): Promise<string[]> {
  const { stdout } = await promisify(execFile)('id', ['-Gn', '--', user]).catch(() => ({ stdout: '' }));
  return stdout.split(/\s+/);
}

export async function mayView(settings: Settings, owner: string, user: string | undefined): Promise<boolean> {
  if (!setting(settings, 'acls.enable')) return true;
  const lists = ['ui.view.acls', 'admin.acls'] as const;
  const users = lists.flatMap((name) => setting(settings, name) ?? []);
  const groups = lists.flatMap((name) => setting(settings, `${name}.groups`) ?? []);
  if ([...users, ...groups].includes('*')) return true;
  if (!user) return false;
  if (user === owner || users.includes(user)) return true;
  return groups.length > 0 && (await groupsOf(user)).some((group) => groups.includes(group));
}

export const NEEDS_KEY = plainPage(
  403,
  'This application has view ACLs. Use the address with the key that tshell printed.',
);

export interface Visit {
  readonly path: string;
  readonly base: string;
  /** Whether the address had the key, which only whoever started the server was shown. */
  readonly hasKey: boolean;
}

export interface OwnServer {
  readonly url: string;
  readonly urlWithKey: string;
  close(): void;
}

/** `portSetting` is named if no port is free. */
export async function serveOwn(
  { host, ports, portSetting }: { host: string; ports: PortRange; portSetting: string },
  answer: (visit: Visit) => Promise<Page>,
): Promise<OwnServer> {
  const key = Buffer.from(`/${randomBytes(16).toString('hex')}`);
  const { port, close } = await onFreePort(portSetting, ports, (port) =>
    servePages({ host, port }, async (path, { headers }) => {
      // Another site's script can reach loopback through a name of its own that it points there.
      if (isLoopback(host) && !isLoopback((headers.host ?? '').replace(/:\d+$|[[\]]/g, ''))) {
        return plainPage(403, 'This server answers only to localhost.');
      }
      const start = Buffer.from(path).subarray(0, key.length);
      const hasKey = start.length === key.length && timingSafeEqual(start, key);
      return answer({ path: hasKey ? path.slice(key.length) : path, base: hasKey ? String(key) : '', hasKey });
    }),
  );
  const origin = `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
  return { url: `${origin}/`, urlWithKey: `${origin}${key}/`, close };
}
