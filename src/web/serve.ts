/** The driver's part: answers for pages, from the AM and on loopback. */
import { setting } from '../config/settings.ts';
import type { Dependencies } from '../deps/serve.ts';
import type { Driver } from '../driver/driver.ts';
import { TshellError } from '../errors/error.ts';
import { type Page, plainPage } from '../net/page-server.ts';
import type { Rpc } from '../net/rpc.ts';
import { localPagesService, pageService } from '../plan/web-api.ts';
import { mayView, NEEDS_KEY, type OwnServer, serveOwn } from './access.ts';
import { keepEventLog } from './log-keeper.ts';
import { Observer } from './observer.ts';
import { pageAt } from './site.ts';

const PORT_TRIES = 16;

export class WebPart {
  private readonly observer: Observer;
  private server: Promise<OwnServer> | undefined;

  constructor(
    private readonly driver: Driver,
    dependencies: Dependencies,
  ) {
    const { settings } = driver.environment;
    const hasLog = setting(settings, 'eventLog.enabled');
    this.observer = new Observer(driver, dependencies);
    if (hasLog) keepEventLog(driver, this.observer);
    if (hasLog || setting(settings, 'ui.enabled')) this.observer.start();
    driver.client.serve(localPagesService, { open: () => this.open() });
    driver.onStop(async () => (await this.server?.catch(() => undefined))?.close());
  }

  /** Serves the pages to an AM, which serves them to YARN's proxy. */
  attach(master: Rpc): void {
    this.observer.master = master;
    master.serve(pageService, {
      page: async ({ path, base, user }) =>
        (await mayView(this.driver.environment.settings, this.observer.owner, user))
          ? this.page(path, base)
          : plainPage(403, `${user ?? 'An anonymous viewer'} may not see this application: see ui.view.acls.`),
    });
  }

  private async page(path: string, base: string): Promise<Page> {
    await this.observer.sample();
    return pageAt(path, { model: this.observer.model, base, isLive: true, now: Date.now() });
  }

  private async open(): Promise<string> {
    const { settings } = this.driver.environment;
    if (!setting(settings, 'ui.enabled')) {
      throw new TshellError('UI_DISABLED', 'The web pages are off.', { remedy: 'Start without ui.enabled=false.' });
    }
    const first = setting(settings, 'ui.port');
    const ports = { first, last: first && Math.min(65_535, first + PORT_TRIES) };
    const isPrivate = setting(settings, 'acls.enable');
    this.server ??= serveOwn({ host: '127.0.0.1', ports, portSetting: 'ui.port' }, async ({ path, base, hasKey }) =>
      isPrivate && !hasKey ? NEEDS_KEY : this.page(path, base),
    );
    const server = await this.server.catch((error) => {
      this.server = undefined;
      throw error;
    });
    return isPrivate ? server.urlWithKey : server.url;
  }
}
