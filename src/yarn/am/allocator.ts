/**
 * Keeps the wanted number of executors alive. A pure state machine: inputs carry the time, and effects are for the
 * caller to perform. It holds that every granted container is either tracked or released, that an id is used once,
 * and that each launched executor exits exactly once, whatever YARN repeats or never says.
 */
import { isAppsFault } from '../diagnosis/exit-status.ts';
import {
  type AllocatorState,
  type Completion,
  type Effect,
  type Exit,
  type Input,
  missing,
  type Placed,
  type Tracked,
} from './allocator-state.ts';

/** How long YARN gets to say how a container ended. A lost node would keep silent for ten minutes. */
export const VERDICT_WAIT_MS = 10_000;
export const STARVED_AFTER_MS = 8000;
const STRIKES_TO_EXCLUDE = 2;

export function step(state: AllocatorState, input: Input): Effect[] {
  const before = missing(state);
  const effects = apply(state, input);
  if (missing(state) > before) {
    state.needsSurvey = true;
    state.changedAt = input.at;
  }
  if (missing(state) === 0) state.saidStarved = false;
  return effects;
}

function apply(state: AllocatorState, input: Input): Effect[] {
  const { at } = input;
  switch (input.type) {
    case 'resized':
      state.target = input.target;
      return [];
    case 'surveyed':
      state.nodes = new Map(input.nodes.map((node) => [node.name, node]));
      state.needsSurvey = false;
      state.told.asks = undefined;
      if (input.nodes.length > 0 && input.nodes.every(({ name }) => state.excluded.has(name))) state.excluded.clear();
      return [];
    case 'allocated':
      // YARN lowers its counts as it grants, before we hear of it, so ours are sent afresh.
      if (input.granted.length + input.completed.length > 0) state.told.asks = undefined;
      return [...grant(state, input.granted, at), ...input.completed.flatMap((done) => complete(state, done, at))];
    case 'adopted':
      state.nextId = Math.max(state.nextId, input.nextId);
      for (const executor of input.executors) {
        state.containers.set(executor.containerId, {
          ...executor,
          registered: true,
          ending: false,
          deadline: Infinity,
        });
      }
      return [];
    case 'inherited':
      for (const id of input.containerIds) if (!state.containers.has(id)) state.releases.set(id, false);
      return [];
    case 'forgotten':
      state.told = { names: [], excluded: [] };
      state.changedAt = at;
      state.recoveredAt = at + state.options.recoveryMs;
      for (const id of state.releases.keys()) state.releases.set(id, false);
      return [];
    case 'tick':
      return tick(state, at);
  }
  const container = state.containers.get(input.containerId);
  if (!container) return [];
  switch (input.type) {
    case 'launchRefused':
      container.verdict = 'refused';
      return abandon(state, container, { diagnostics: input.why, causedByApp: input.byApp }, at);
    case 'registered':
      if (container.registered || container.ending) return [];
      Object.assign(container, { registered: true, deadline: Infinity });
      state.strikes.delete(container.node);
      return [{ type: 'offer', executor: container }];
    case 'tasksFailing':
      return strike(state, container.node, STRIKES_TO_EXCLUDE);
    case 'linkClosed':
      // It is dead or dying. Stopping it now could overwrite its true exit status with ours.
      expectEnd(state, container, at);
      return [];
    case 'killRequested':
      if (container.ending) return [];
      expectEnd(state, container, at);
      container.verdict = 'killed';
      return [{ type: 'stop', executor: container }];
  }
}

function grant(state: AllocatorState, granted: readonly Placed[], at: number): Effect[] {
  let wanted = missing(state);
  return granted.flatMap(({ containerId, node }): Effect[] => {
    if (wanted === 0 || state.excluded.has(node)) {
      state.releases.set(containerId, false);
      return [];
    }
    wanted--;
    const known = state.nodes.get(node);
    if (known) state.nodes.set(node, { ...known, room: known.room - 1 });
    const executor = { id: String(state.nextId++), containerId, node };
    const deadline = at + state.options.launchTimeoutMs;
    state.containers.set(containerId, { ...executor, registered: false, ending: false, deadline });
    return [{ type: 'launch', executor }];
  });
}

function expectEnd(state: AllocatorState, container: Tracked, at: number): void {
  if (container.ending) return;
  Object.assign(container, { ending: true, deadline: at + VERDICT_WAIT_MS });
  state.changedAt = at;
}

function complete(state: AllocatorState, { containerId, status, diagnostics }: Completion, at: number): Effect[] {
  state.releases.delete(containerId);
  const container = state.containers.get(containerId);
  if (!container) return [];
  return exit(state, container, { status, diagnostics, causedByApp: isAppsFault(status, container) }, at);
}

function tick(state: AllocatorState, at: number): Effect[] {
  const effects = [...state.containers.values()]
    .filter(({ deadline }) => deadline <= at)
    .flatMap((container) => {
      const neverSpoke = !container.ending;
      if (neverSpoke) container.verdict = 'silent';
      return abandon(state, container, { diagnostics: '', causedByApp: neverSpoke }, at);
    });
  const short = missing(state);
  // Time in which the ResourceManager was away, or recovering, says nothing about how full the cluster is.
  const waitedMs = at - Math.max(state.changedAt, state.recoveredAt);
  if (effects.length > 0 || short === 0 || state.saidStarved || waitedMs < STARVED_AFTER_MS) return effects;
  state.saidStarved = true;
  return [{ type: 'starved', missing: short }];
}

type Ending = Pick<Exit, 'status' | 'diagnostics' | 'causedByApp'>;

function abandon(state: AllocatorState, container: Tracked, ending: Ending, at: number): Effect[] {
  state.releases.set(container.containerId, false);
  return exit(state, container, ending, at);
}

function exit(state: AllocatorState, container: Tracked, ending: Ending, at: number): Effect[] {
  const { id, containerId, node, registered, verdict } = container;
  const last: Exit = { id, containerId, node, registered, verdict, ...ending };
  const effects: Effect[] = [{ type: 'exited', exit: last }];
  state.containers.delete(containerId);
  // Its memory is free only now.
  state.needsSurvey = true;
  if (!registered && (last.causedByApp || verdict === 'refused')) effects.push(...strike(state, node));
  if (!last.causedByApp || state.gaveUp) return effects;
  state.failures = [...state.failures.filter((time) => at - time < state.options.failureWindowMs), at];
  state.gaveUp = state.failures.length >= state.options.maxFailures;
  return state.gaveUp ? [...effects, { type: 'giveUp', failures: state.failures.length, last }] : effects;
}

/** The last node is never excluded: failing there ends in a message, and waiting for no node would not. */
function strike(state: AllocatorState, node: string, weight = 1): Effect[] {
  const strikes = (state.strikes.get(node) ?? 0) + weight;
  state.strikes.set(node, strikes);
  const hasOthers = [...state.nodes.keys()].some((name) => name !== node && !state.excluded.has(name));
  if (strikes < STRIKES_TO_EXCLUDE || !hasOthers || state.excluded.has(node)) return [];
  state.excluded.add(node);
  return [{ type: 'excluded', node }];
}
