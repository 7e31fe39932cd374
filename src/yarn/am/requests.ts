/** What the allocator tells YARN in the next heartbeat, and how soon. Only changes are sent. */
import { type AllocatorState, missing } from './allocator-state.ts';
import { type Ask, asksFor, spread } from './placement.ts';

export interface Request {
  readonly asks: readonly Ask[];
  readonly release: readonly string[];
  readonly exclude: readonly string[];
  readonly readmit: readonly string[];
}

/** For this long only the chosen nodes will do. That is a few node heartbeats; after it, their room was not real. */
export const INSIST_MS = 3000;
/** A container that dies before it registers shows only in a heartbeat. */
const STARTING_POLL_MS = 250;
/** The pause between polls grows to this fraction of the time waited so far. */
const BACK_OFF = 1 / 40;

function changedAsks(state: AllocatorState, at: number): Ask[] {
  const count = missing(state);
  const insist = count > 0 && at - state.changedAt < INSIST_MS;
  const { told } = state;
  if (told.asks?.missing === count && told.asks.insist === insist) return [];
  const load = new Map<string, number>();
  for (const { node, ending } of state.containers.values()) if (!ending) load.set(node, (load.get(node) ?? 0) + 1);
  const usable = [...state.nodes.values()].filter(({ name }) => !state.excluded.has(name));
  const asks = count > 0 ? asksFor(count, spread(count, usable, load), insist) : [];
  const names = new Set(asks.map(({ name }) => name));
  const withdrawn = told.names.filter((name) => !names.has(name)).map((name) => ({ name, count: 0, relax: true }));
  told.names = [...names];
  told.asks = { missing: count, insist };
  return [...asks, ...withdrawn];
}

/** Takes the request as sent: the caller repeats it until YARN answers. */
export function takeRequest(state: AllocatorState, at: number): Request {
  const release = [...state.releases].filter(([, sent]) => !sent).map(([id]) => id);
  for (const id of release) state.releases.set(id, true);
  const before = state.told.excluded;
  state.told.excluded = [...state.excluded];
  return {
    asks: changedAsks(state, at),
    release,
    exclude: state.told.excluded.filter((name) => !before.includes(name)),
    readmit: before.filter((name) => !state.excluded.has(name)),
  };
}

/** Grants and exits are only ever pulled, so poll eagerly while one is due, and less so the longer it takes. */
export function pollDelay(state: AllocatorState, at: number): number {
  const { eagerPollMs, idlePollMs } = state.options;
  const short = missing(state);
  if (state.told.asks?.missing !== short || [...state.releases.values()].includes(false)) return 0;
  const containers = [...state.containers.values()];
  const backedOff = (shortest: number): number =>
    Math.min(idlePollMs, Math.max(shortest, (at - state.changedAt) * BACK_OFF));
  if (short > 0 || containers.some(({ ending }) => ending)) return backedOff(eagerPollMs);
  return containers.some(({ registered }) => !registered) ? backedOff(STARTING_POLL_MS) : idlePollMs;
}
