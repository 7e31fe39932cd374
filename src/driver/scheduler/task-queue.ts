/** Where a task would best run. A pinned one runs nowhere else. */
export interface Preference {
  readonly executorId?: string;
  readonly pinned?: boolean;
  readonly hosts?: readonly string[];
}

class Line {
  private readonly items: number[] = [];
  private head = 0;

  push(partition: number, isFirst: boolean): void {
    if (isFirst && this.head > 0) this.items[--this.head] = partition;
    else this.items.push(partition);
  }

  /** A partition stands in several lines, and is dropped from the others only when they come to it. */
  take(waiting: Set<number>, retries: Set<number>): number | undefined {
    while (this.head < this.items.length) {
      const partition = this.items[this.head++];
      if (!retries.has(partition) && waiting.delete(partition)) return partition;
    }
    return undefined;
  }
}

function lineFor(lines: Map<string, Line>, key: string): Line {
  const line = lines.get(key) ?? new Line();
  lines.set(key, line);
  return line;
}

/** A stage's partitions that wait for a core, indexed so that each executor finds its own in constant time. */
export class TaskQueue {
  readonly waiting = new Set<number>();
  private readonly byExecutor = new Map<string, Line>();
  private readonly byHost = new Map<string, Line>();
  private readonly anywhere = new Line();
  private readonly hosted = new Line();
  private readonly cached = new Line();
  private readonly retries = new Set<number>();

  add(partition: number, { executorId, pinned, hosts = [] }: Preference, isFirst: boolean): void {
    this.waiting.add(partition);
    if (executorId !== undefined) {
      lineFor(this.byExecutor, executorId).push(partition, isFirst);
      if (!pinned) this.cached.push(partition, isFirst);
    } else {
      for (const host of hosts) lineFor(this.byHost, host).push(partition, isFirst);
      (hosts.length ? this.hosted : this.anywhere).push(partition, isFirst);
    }
  }

  addRetry(partition: number): void {
    this.waiting.add(partition);
    this.retries.add(partition);
  }

  takeRetry(isAllowed: (partition: number) => boolean): number | undefined {
    for (const partition of this.retries) {
      if (!isAllowed(partition)) continue;
      this.retries.delete(partition);
      if (this.waiting.delete(partition)) return partition;
    }
    return undefined;
  }

  /** One that has its data here, or has none anywhere. */
  takeNear(executorId: string, host: string): number | undefined {
    const { waiting, retries } = this;
    return (
      this.byExecutor.get(executorId)?.take(waiting, retries) ??
      this.byHost.get(host)?.take(waiting, retries) ??
      this.anywhere.take(waiting, retries)
    );
  }

  takeFar(kind: 'hosted' | 'cached'): number | undefined {
    return this[kind].take(this.waiting, this.retries);
  }

  prefersHost(host: string): boolean {
    return this.byHost.has(host);
  }
}
