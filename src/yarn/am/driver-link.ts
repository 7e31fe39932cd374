/** The AM's hold on the driver. The application lives only while one is there, or may still come. */
import { type Settings, setting } from '../../config/settings.ts';
import type { InputOf, Rpc } from '../../net/rpc.ts';
import { driverSideService } from '../protocol.ts';

type Api = NonNullable<typeof driverSideService.api>;

/** `closed` is how every killed shell ends; the other two are failures. */
export type Absence = { readonly kind: 'closed' } | { readonly kind: 'late' | 'silent'; readonly ms: number };

export class DriverLink {
  rpc: Rpc | undefined;
  private readonly backlog: ((rpc: Rpc) => void)[] = [];
  private timer: NodeJS.Timeout;

  constructor(
    private readonly settings: Settings,
    private readonly onAbsent: (absence: Absence) => void,
  ) {
    const ms = setting(settings, 'yarn.am.waitTime');
    this.timer = setTimeout(() => onAbsent({ kind: 'late', ms }), ms);
  }

  attach(rpc: Rpc): void {
    this.rpc = rpc;
    const ms = setting(this.settings, 'yarn.am.driverTimeout');
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.onAbsent({ kind: 'silent', ms }), ms);
    void rpc.closed.then(() => this.onAbsent({ kind: 'closed' }));
    for (const send of this.backlog.splice(0)) send(rpc);
  }

  heard(): void {
    this.timer.refresh();
  }

  /** What is said before the driver comes waits for it. */
  tell<M extends keyof Api>(method: M, input: InputOf<Api[M]>): void {
    const send = (rpc: Rpc): void => rpc.notify(driverSideService, method, input);
    if (this.rpc) send(this.rpc);
    else this.backlog.push(send);
  }
}
