/** Finds stragglers: once most of a stage is done, tasks that have run several times as long as its median. */
import type { Attempt, Stage, State } from './state.ts';

/** When each running task becomes one. A partition gets a single second attempt at a time. */
export function stragglers({ policy: { speculation } }: State, stage: Stage): { attempt: Attempt; from: number }[] {
  const { durations, partitions, running, spares, jobs, shuffleId } = stage;
  const isPinned = shuffleId === undefined && jobs[0].request.executors;
  if (!speculation || isPinned || stage.run?.queue.waiting.size) return [];
  if (durations.length < Math.max(1, Math.floor(speculation.quantile * partitions.length))) return [];
  const median = durations.sort((a, b) => a - b)[durations.length >> 1];
  const limitMs = Math.max(speculation.multiplier * median, speculation.minMs);
  const single = [...running.values()].filter(({ partition }) => !spares.has(partition));
  return single.map((attempt) => ({ attempt, from: attempt.startedAt + limitMs }));
}
