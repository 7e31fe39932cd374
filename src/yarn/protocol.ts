/**
 * What the driver, the AM and the executors say to each other. The AM listens; the driver and each executor dial it.
 *
 *     driver ──attach──▶ AM ◀──register── executor
 *        └────────────────── tasks ──────────▲
 */
import type { ExecutorExit } from '../driver/backend.ts';
import type { ErrorReport } from '../errors/report.ts';
import type { Address } from '../net/channel.ts';
import { defineService } from '../net/rpc.ts';
import type { Executor } from './am/allocator-state.ts';

export interface RunningExecutor extends Executor {
  readonly address: Address;
}

export interface Attachment {
  readonly target: number;
  /** Executors that the driver has from an earlier attempt. */
  readonly kept: readonly RunningExecutor[];
  /** One past the highest id that the driver has seen. */
  readonly nextId: number;
}

/** How long the driver's links ride out a firewall or a VPN that refuses connections. */
export const REFUSAL_MS = 30_000;

export type Outcome = 'succeeded' | 'failed';

/** Served by the AM. */
export const masterService = defineService<{
  /** Makes this connection the driver's. The application ends when it closes. */
  attach(attachment: Attachment): void;
  ping(): void;
  resize(target: number): void;
  kill(containerId: string): void;
  /** Places no more executors on this container's node. */
  exclude(containerId: string): void;
  /** Returns once YARN has the outcome and the staging folder is gone. */
  stop(outcome: Outcome): void;
  /** Joins this connection to an executor's, for a driver that cannot reach it. */
  relay(containerId: string): void;
  /** From an executor, which then keeps the connection open for as long as it lives. */
  register(executor: { containerId: string; address: Address }): void;
}>('yarn.master');

/** Served by the driver. */
export const driverSideService = defineService<{
  offered(executor: RunningExecutor): void;
  exited(exit: ExecutorExit): void;
  /** `detail`, if given, is for the status line. */
  warning(warning: { text: string; detail?: string }): void;
  failed(error: ErrorReport): void;
}>('yarn.driver');
