/** Turns the reports of an application that has no AM yet into a status line, and into one warning for each reason. */
import type { BackendListener } from '../driver/backend.ts';
import type { ApplicationReport } from '../hadoop/proto/yarn-records.ts';
import type { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import { isLaunching, queueIsFull, whyNotActivated } from './diagnosis/application.ts';
import { PASSED_OVER, whyNoRoom } from './diagnosis/capacity.ts';
import { asWarning, type Explanation } from './diagnosis/explanation.ts';
import type { ContainerSize } from './sizes.ts';

/** Several node heartbeats: by now a cluster with room would have placed the AM. */
const FIRST_LOOK_MS = 3000;
/** Listing the nodes of a large cluster is not free. */
const LOOK_EVERY_MS = 15_000;

export class QueueWait {
  /** Whether YARN is keeping the application waiting, as opposed to starting it. */
  isQueued = false;
  private looks = 0;
  private since: number | undefined;
  private readonly said = new Set<string>();

  constructor(
    private readonly applicationId: string,
    private readonly size: ContainerSize,
    private readonly rm: Pick<ResourceManager, 'nodes'>,
    private readonly listener: Pick<BackendListener, 'progress' | 'warning'>,
  ) {}

  /** Each attempt's wait is its own. */
  reset(): void {
    this.isQueued = false;
    this.restartClock();
  }

  /** Time in which the ResourceManager was away says nothing about how full the cluster is. */
  restartClock(): void {
    this.looks = 0;
    this.since = undefined;
  }

  async observe(report: ApplicationReport, at = performance.now()): Promise<void> {
    const { queue, yarnApplicationState: state } = report;
    if (isLaunching(report)) {
      this.reset();
      return this.listener.progress({ queue, detail: 'ACCEPTED, starting the AM' });
    }
    this.since ??= at;
    const why = whyNotActivated(report) ?? (await this.look(report, at - this.since));
    if (!why) {
      if (state === 'ACCEPTED' && !this.isQueued) this.listener.progress({ queue, detail: state });
      return;
    }
    this.isQueued = true;
    this.listener.progress({ queue, detail: `${state}, waiting: ${why.reason}` });
    // The figures change as other applications come and go.
    const kind = why.reason.replace(/\d+/g, '');
    if (!this.said.has(kind)) this.listener.warning(asWarning(`${this.applicationId} is waiting to start`, why));
    this.said.add(kind);
  }

  private async look(report: ApplicationReport, waitedMs: number): Promise<Explanation | undefined> {
    if (waitedMs < FIRST_LOOK_MS + this.looks * LOOK_EVERY_MS) return undefined;
    const isFirst = this.looks++ === 0;
    const nodes = await this.rm.nodes().catch(() => undefined);
    const why = nodes && whyNoRoom(this.size, nodes, queueIsFull(report));
    return isFirst && why === PASSED_OVER ? undefined : why;
  }
}
