/** An application's logs, wherever they are: on its nodes while those keep them, and else aggregated in HDFS. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TshellError } from '../../errors/error.ts';
import { confText, type HadoopAccess } from '../../hadoop/conf/values.ts';
import { readAggregatedLogs } from '../../hadoop/logs/aggregated.ts';
import { masterContainers } from '../../hadoop/logs/attempts.ts';
import type { LogChunk, LogFilter } from '../../hadoop/logs/bytes.ts';
import { type LogFile, NodeLogs } from '../../hadoop/logs/node-logs.ts';
import type { ApplicationId } from '../../hadoop/proto/yarn-records.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import { hasEnded, type ResourceManager } from '../../hadoop/yarn/resource-manager.ts';
import { isWithheld, whyWithheld } from '../diagnosis/application.ts';
import { asError } from '../diagnosis/explanation.ts';
import { LEDGER_FILE, type LoggedContainer, parseLedger } from './ledger.ts';

export interface LogQuery {
  /** A container's id, an executor's, or `am`. Unset: all. */
  readonly container?: string;
  readonly files: readonly string[];
  /** Only this much of each file's end, where the source can tell. */
  readonly tailBytes?: number;
  /** Keep reading until the application ends. */
  readonly follow?: boolean;
  readonly signal?: AbortSignal;
  warning(text: string): void;
}

/** Pieces of one file come in order, and share a title such as `executor 2, container_…, stderr`. */
export interface LogPiece {
  readonly title: string;
  readonly bytes: Buffer;
}

export const OUTPUT_FILES = ['stdout', 'stderr'];
/** The script with the environment, and the listing of what was localised. */
export const LAUNCH_FILES = ['launch_container.sh', 'directory.info'];

const FOLLOW_MS = 500;
/** A file may grow between its listing and its reading, and a node serves only its head or its tail. */
const GROWTH_BYTES = 64 * 1024;

export class ApplicationLogs {
  private readonly applicationId: string;
  /** By container id. */
  private readonly roles = new Map<string, string>();
  /** By title: how much has been read of each file that a node has. */
  private readonly offsets = new Map<string, number>();
  private readonly fileNames = new Set<string>();
  private readonly problems = new Set<string>();
  private isMatched = false;

  constructor(
    private readonly hadoop: HadoopAccess,
    private readonly rm: ResourceManager,
    private readonly id: ApplicationId,
    private readonly query: LogQuery,
  ) {
    this.applicationId = formatApplicationId(id);
  }

  async *read(): AsyncGenerator<LogPiece> {
    const { follow, signal, warning } = this.query;
    let report = await this.rm.report(this.id);
    if (report && isWithheld(report)) {
      throw asError('NO_LOGS', `Cannot read the logs of ${this.applicationId}`, whyWithheld(report, this.hadoop.user));
    }
    while (report) {
      yield* this.fromNodes();
      if (!follow || hasEnded(report)) break;
      await sleep(FOLLOW_MS, undefined, { signal });
      report = await this.rm.report(this.id);
    }
    // A node that rolls logs moves files to HDFS while the application runs.
    const aggregates = confText(this.hadoop.conf, 'yarn.log-aggregation-enable') === 'true';
    if (!report || hasEnded(report) || aggregates) yield* this.fromHdfs(report?.user ?? this.hadoop.user);
    for (const problem of this.problems) warning(problem);
    this.checkFound(report ? (hasEnded(report) ? 'ended' : 'live') : 'unknown');
  }

  private checkFound(state: 'ended' | 'live' | 'unknown'): void {
    const { applicationId, query } = this;
    if (this.fileNames.size > 0 && query.files.some((name) => this.fileNames.has(name))) return;
    if (this.fileNames.size > 0) {
      const remedy = `Its files: ${[...this.fileNames].sort().join(', ')}.`;
      throw new TshellError('NO_LOGS', `${applicationId} has no log called ${query.files.join(' or ')}.`, {
        fault: 'usage',
        remedy,
      });
    }
    if (!this.isMatched && this.roles.size > 0) {
      const remedy = `Name a container's id, or one of: ${[...new Set(this.roles.values())].join(', ')}.`;
      throw new TshellError('NO_LOGS', `${applicationId} has no container "${query.container}".`, {
        fault: 'usage',
        remedy,
      });
    }
    const why = {
      live: 'no container has started yet',
      ended: 'it never started, or its nodes have dropped the logs and HDFS has no aggregated copy',
      unknown: 'YARN does not know it, and HDFS has no aggregated logs of it',
    };
    throw new TshellError('NO_LOGS', `There are no logs of ${applicationId}: ${why[state]}.`, { fault: 'cluster' });
  }

  private selects(containerId: string): boolean {
    const { container } = this.query;
    const isSelected =
      container === undefined || container === containerId || container === this.roles.get(containerId);
    this.isMatched ||= isSelected;
    return isSelected;
  }

  private titleOf(containerId: string, name: string): string {
    const role = this.roles.get(containerId);
    return [role === 'am' ? 'AM' : role && `executor ${role}`, containerId, name].filter(Boolean).join(', ');
  }

  /** One node that is away must not hide the others' logs. */
  private async unlessAway<T>(step: Promise<T>, fallback: T): Promise<T> {
    return step.catch((error: unknown) => {
      this.query.signal?.throwIfAborted();
      this.problems.add(messageOf(error));
      return fallback;
    });
  }

  private async *fromNodes(): AsyncGenerator<LogPiece> {
    const { hadoop, query } = this;
    const containers: LoggedContainer[] = [];
    for (const { containerId, nodeHttpAddress } of await masterContainers(hadoop, this.applicationId, query.signal)) {
      const master = { role: 'am', containerId, webAddress: nodeHttpAddress };
      const ledger = await this.unlessAway(new NodeLogs(hadoop, master, query.signal).text(LEDGER_FILE), '');
      containers.push(master, ...parseLedger(ledger).sort((a, b) => Number(a.role) - Number(b.role)));
    }
    for (const container of containers) {
      this.roles.set(container.containerId, container.role);
      if (!this.selects(container.containerId)) continue;
      const node = new NodeLogs(hadoop, container, query.signal);
      const files = await this.unlessAway(node.files(), []);
      for (const { name } of files) this.fileNames.add(name);
      for (const name of query.files) {
        const file = files.find((found) => found.name === name);
        if (file) yield* this.unread(node, file, this.titleOf(container.containerId, name));
      }
    }
  }

  private async *unread(node: NodeLogs, { name, size }: LogFile, title: string): AsyncGenerator<LogPiece> {
    let next = this.offsets.get(title) ?? Math.max(0, size - (this.query.tailBytes ?? size));
    for (let tail = next === 0 ? undefined : size - next + GROWTH_BYTES; next < size; tail = undefined) {
      for await (const { offset, bytes } of node.read(name, tail)) {
        if (offset > next) break;
        if (offset + bytes.length <= next) continue;
        yield { title, bytes: bytes.subarray(next - offset) };
        next = offset + bytes.length;
      }
      if (tail === undefined) break;
    }
    this.offsets.set(title, next);
  }

  private async *fromHdfs(owner: string): AsyncGenerator<LogPiece> {
    const chosen = [...this.roles.keys()].filter((containerId) => this.selects(containerId));
    const isRead = (containerId: string, name: string): boolean => this.offsets.has(this.titleOf(containerId, name));
    if (chosen.length > 0 && chosen.every((id) => this.query.files.every((name) => isRead(id, name)))) return;
    const read = (wanted: LogFilter): AsyncIterable<LogChunk> =>
      readAggregatedLogs(this.hadoop, { owner, id: this.id }, wanted, this.query.signal);
    const ledgers = new Map<string, string>();
    for await (const { containerId, bytes } of read((_, name) => name === LEDGER_FILE)) {
      ledgers.set(containerId, (ledgers.get(containerId) ?? '') + bytes);
    }
    for (const [master, text] of ledgers) {
      for (const { containerId, role } of [{ containerId: master, role: 'am' }, ...parseLedger(text)])
        this.roles.set(containerId, role);
    }
    const wanted: LogFilter = (containerId, name) => {
      if (isRead(containerId, name) || !this.selects(containerId)) return false;
      this.fileNames.add(name);
      return this.query.files.includes(name);
    };
    for await (const { containerId, name, bytes } of read(wanted))
      yield { title: this.titleOf(containerId, name), bytes };
  }
}
