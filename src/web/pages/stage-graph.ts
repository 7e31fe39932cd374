/** A job's stages as boxes, left to right, with an arrow for each shuffle. Stages whose output it reused are dashed. */
import { counted } from '../../display/numbers.ts';
import { truncate } from '../../display/width.ts';
import { type Html, html } from '../html.ts';
import type { Job, Stage } from '../model.ts';
import type { View } from './parts.ts';

const [WIDTH, GAP, LINE, MAX_STEPS, MAX_CHARACTERS] = [190, 50, 18, 8, 24];

/** A stage that has stopped short takes the state of its last job. */
export function stageState({ tally, tasks, jobIds }: Stage, { model }: View): string {
  if (tally.succeeded >= tasks) return 'succeeded';
  return model.jobs.get(jobIds[jobIds.length - 1])?.state ?? 'incomplete';
}

function stepsOf({ steps }: Stage): Stage['steps'] {
  if (steps.length <= MAX_STEPS) return steps;
  return [steps[0], { name: `${steps.length - MAX_STEPS + 1} more`, isCached: false }, ...steps.slice(2 - MAX_STEPS)];
}

export function stageGraph(job: Job, view: View): Html {
  const own = view.model.stagesOf(job);
  const writers = new Map([...view.model.stages.values(), ...own].map((stage) => [stage.writes, stage]));
  const parentsOf = (stage: Stage): Stage[] =>
    own.includes(stage) ? stage.reads.flatMap((shuffle) => writers.get(shuffle) ?? []) : [];
  // A shuffle's RDD is newer than those that it is made from, so this order has parents first.
  const stages = [...new Set([...own, ...own.flatMap(parentsOf)])].sort(
    (a, b) => (a.writes ?? Number.MAX_VALUE) - (b.writes ?? Number.MAX_VALUE),
  );

  const places = new Map<Stage, { column: number; x: number; y: number; height: number }>();
  const bottoms: number[] = [];
  for (const stage of stages) {
    const column = Math.max(-1, ...parentsOf(stage).map((parent) => places.get(parent)?.column ?? -1)) + 1;
    const [y, height] = [bottoms[column] ?? 2, (stepsOf(stage).length + 2) * LINE + 16];
    places.set(stage, { column, x: 2 + column * (WIDTH + GAP), y, height });
    bottoms[column] = y + height + 16;
  }

  const edges = [...places].flatMap(([stage, to]) =>
    parentsOf(stage).flatMap((parent) => {
      const from = places.get(parent);
      if (!from) return [];
      const [x1, y1, x2, y2] = [from.x + WIDTH, from.y + 24, to.x - 2, to.y + 24];
      return html`<path class="edge" d="M${x1} ${y1}H${x2 - GAP}C${x2 - 20} ${y1} ${x2 - 30} ${y2} ${x2} ${y2}m-6 -4l6 4l-6 4"/>`;
    }),
  );
  const boxes = [...places].map(([stage, { x, y, height }]) => {
    const state = own.includes(stage) ? stageState(stage, view) : 'reused';
    const lines = [
      ['title', `Stage ${stage.id}: ${stage.name}`],
      ['dim', `${counted(stage.tasks, 'task')}, ${state}`],
      ...stepsOf(stage).map(({ name, isCached }) => (isCached ? ['cached', `${name} (cached)`] : ['', name])),
    ].map(
      ([style, text], row) =>
        html`<text class="${style}" x="${x + 10}" y="${y + 22 + row * LINE}">${truncate(text, MAX_CHARACTERS)}</text>`,
    );
    return html`<a href="${view.base}/stages/${stage.id}"><rect class="box ${state}" x="${x}" y="${y}" width="${WIDTH}" height="${height}" rx="6"/>${lines}</a>`;
  });
  const size = html`width="${bottoms.length * (WIDTH + GAP)}" height="${Math.max(0, ...bottoms)}"`;
  return html`<div class="scroll"><svg id="graph" role="img" aria-label="Stage graph" ${size}>${edges}${boxes}</svg></div>`;
}
