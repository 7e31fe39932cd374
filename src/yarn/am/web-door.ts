/**
 * The server behind the tracking URL. The driver never listens, so the AM takes each request and asks the driver for the
 * page. As in Hadoop's AmIpFilter, only the web proxy is answered, since only its word for who is looking can be believed.
 */
import { lookup } from 'node:dns/promises';
import type { IncomingMessage } from 'node:http';
import { setting } from '../../config/settings.ts';
import type { HadoopConf } from '../../hadoop/conf/values.ts';
import { type Page, plainPage, servePages } from '../../net/page-server.ts';
import type { Rpc } from '../../net/rpc.ts';
import { pageService } from '../../plan/web-api.ts';
import { percentDecoded } from '../../storage/location.ts';
import type { MasterBriefing } from '../briefing.ts';
import { bindHostFor } from '../listening.ts';
import { historyUrl, proxyUrls } from '../tracking.ts';

const DRIVER_WAIT_MS = 10_000;

async function isProxy(peer: string, conf: HadoopConf): Promise<boolean> {
  const hosts = proxyUrls(conf).map((url) => new URL(url).hostname.replace(/^\[|\]$/g, ''));
  const found = await Promise.all(hosts.map((host) => lookup(host, { all: true }).catch(() => [])));
  return found.flat().some(({ address }) => address === peer.replace(/^::ffff:/, ''));
}

export async function answerProxy(
  { applicationId, conf, driver }: { applicationId: string; conf: HadoopConf; driver: Rpc | undefined },
  path: string,
  { socket, headers }: Pick<IncomingMessage, 'socket' | 'headers'>,
): Promise<Page> {
  if (!(await isProxy(socket.remoteAddress ?? '', conf))) {
    const location = `${proxyUrls(conf)[0]}/proxy/redirect/${applicationId}${path.startsWith('/') ? path : '/'}`;
    return { ...plainPage(302, "These pages are served through YARN's web proxy."), location };
  }
  const cookie = /(?:^|;\s*)proxy-user="?([^;"]+)/.exec(headers.cookie ?? '')?.[1];
  const request = {
    path,
    base: `/proxy/${applicationId}`,
    user: cookie && percentDecoded(cookie.replaceAll('+', ' ')),
  };
  const page = driver?.call(pageService, 'page', request, AbortSignal.timeout(DRIVER_WAIT_MS)).catch(() => undefined);
  return (await page) ?? plainPage(503, 'The driver does not answer: it is starting, suspended or gone. Try again.');
}

/** Gives the tracking URL; an empty one leaves YARN's own page as the link. */
export async function openWebDoor(
  { settings, hadoop: { conf } }: MasterBriefing,
  { applicationId, host }: { applicationId: string; host: string },
  driver: () => Rpc | undefined,
): Promise<string> {
  if (!setting(settings, 'ui.enabled')) {
    return (setting(settings, 'yarn.historyServer.allowTracking') && historyUrl(settings, conf, applicationId)) || '';
  }
  const { port } = await servePages({ host: bindHostFor(host), port: 0 }, (path, request) =>
    answerProxy({ applicationId, conf, driver: driver() }, path, request),
  );
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
