import { interrupted } from '../../errors/error.ts';
import { type LinkEnd, ThreadLink } from '../../net/thread-link.ts';

/** The cells' link to the driver. It knows which calls the running cell made, so Ctrl-C spares earlier cells' jobs. */
export class DriverLink extends ThreadLink {
  private earlier = new Set<number>();

  constructor(
    end: LinkEnd,
    private readonly beforeCall: () => void,
  ) {
    super(end);
  }

  beginCell(): void {
    this.earlier = new Set(this.pending.keys());
  }

  cancelCell(): void {
    for (const id of [...this.pending.keys()]) if (!this.earlier.has(id)) this.abandon(id, interrupted());
  }

  protected override begin(...call: Parameters<ThreadLink['begin']>): number {
    this.beforeCall();
    return super.begin(...call);
  }
}
