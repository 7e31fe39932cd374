/** What the allocator knows, takes and gives. allocator.ts has the transitions, and requests.ts what to tell YARN. */
import type { Node } from './placement.ts';

export interface AllocatorOptions {
  readonly maxFailures: number;
  /** Older failures are forgotten. */
  readonly failureWindowMs: number;
  /** How long a container may take from its grant to its executor's first word. */
  readonly launchTimeoutMs: number;
  /** How long a ResourceManager that has restarted grants nothing, while its nodes report back. */
  readonly recoveryMs: number;
  readonly eagerPollMs: number;
  readonly idlePollMs: number;
}

export interface Placed {
  readonly containerId: string;
  readonly node: string;
}

export interface Executor extends Placed {
  readonly id: string;
}

/** Why the AM itself ended a container. */
export type Verdict = 'killed' | 'silent' | 'refused';

export interface Tracked extends Executor {
  registered: boolean;
  /** Known to be on its way out, so no longer counted, though YARN has yet to say how it ended. */
  ending: boolean;
  verdict?: Verdict;
  /** For registering or, once `ending`, for YARN's word. */
  deadline: number;
}

export interface Exit extends Executor {
  readonly registered: boolean;
  readonly verdict?: Verdict;
  /** YARN's exit status, unless YARN never gave one. */
  readonly status?: number;
  readonly diagnostics: string;
  readonly causedByApp: boolean;
}

export interface Completion {
  readonly containerId: string;
  readonly status: number;
  readonly diagnostics: string;
}

export type Input = { readonly at: number } & (
  | { readonly type: 'resized'; readonly target: number }
  | { readonly type: 'surveyed'; readonly nodes: readonly Node[] }
  | { readonly type: 'allocated'; readonly granted: readonly Placed[]; readonly completed: readonly Completion[] }
  /** Executors that the driver kept from an earlier attempt, and the first id that it has not seen. */
  | { readonly type: 'adopted'; readonly executors: readonly Executor[]; readonly nextId: number }
  /** Containers that YARN kept from an earlier attempt. */
  | { readonly type: 'inherited'; readonly containerIds: readonly string[] }
  | { readonly type: 'launchRefused'; readonly containerId: string; readonly why: string; readonly byApp: boolean }
  | { readonly type: 'registered' | 'linkClosed' | 'killRequested' | 'tasksFailing'; readonly containerId: string }
  /** The ResourceManager restarted, and has lost every ask. */
  | { readonly type: 'forgotten' | 'tick' }
);

export type Effect =
  | { readonly type: 'launch' | 'offer' | 'stop'; readonly executor: Executor }
  | { readonly type: 'exited'; readonly exit: Exit }
  | { readonly type: 'excluded'; readonly node: string }
  | { readonly type: 'starved'; readonly missing: number }
  | { readonly type: 'giveUp'; readonly failures: number; readonly last: Exit };

export interface AllocatorState {
  readonly options: AllocatorOptions;
  readonly containers: Map<string, Tracked>;
  /** Given back, and not yet reported complete. True once YARN has been told. */
  readonly releases: Map<string, boolean>;
  /** Starts that failed on each node since its last good one. */
  readonly strikes: Map<string, number>;
  readonly excluded: Set<string>;
  /** What YARN holds from us. `undefined` asks must be sent again. */
  told: { names: string[]; excluded: string[]; asks?: { missing: number; insist: boolean } };
  nodes: Map<string, Node>;
  needsSurvey: boolean;
  target: number;
  nextId: number;
  /** The times of those that count. */
  failures: number[];
  /** When something last happened that YARN is expected to answer. */
  changedAt: number;
  /** When a ResourceManager that has restarted will grant again. */
  recoveredAt: number;
  saidStarved: boolean;
  gaveUp: boolean;
}

export function createAllocator(options: AllocatorOptions): AllocatorState {
  return {
    options,
    containers: new Map(),
    releases: new Map(),
    strikes: new Map(),
    excluded: new Set(),
    told: { names: [], excluded: [] },
    nodes: new Map(),
    needsSurvey: false,
    target: 0,
    nextId: 1,
    failures: [],
    changedAt: 0,
    recoveredAt: 0,
    saidStarved: false,
    gaveUp: false,
  };
}

/** How many executors are yet to be granted. */
export function missing({ containers, target, gaveUp }: AllocatorState): number {
  let counted = 0;
  for (const { ending } of containers.values()) if (!ending) counted++;
  return gaveUp ? 0 : Math.max(0, target - counted);
}
