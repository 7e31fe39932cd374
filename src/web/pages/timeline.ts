/** Tasks as bars on a time axis, with a lane for each task that an executor had at once. */
import { counted } from '../../display/numbers.ts';
import { type Html, html } from '../html.ts';
import type { Task } from '../model.ts';
import { duration, lengthOf, type View } from './parts.ts';

const [LABELS, PLOT, LANE, AXIS, TICKS] = [100, 1000, 18, 20, 4];
const MAX_BARS = 2000;
/** Ends are timed on arrival at the driver, so tasks that ran one after the other can seem to overlap a little. */
const SLACK = 0.002;

export function timeline(all: readonly Task[], view: View): Html {
  if (all.length === 0) return html`<p class="note">No tasks to show.</p>`;
  const tasks = all.slice(-MAX_BARS).sort((a, b) => a.startedAt - b.startedAt);
  const start = tasks[0].startedAt;
  const span = Math.max(1, ...tasks.map(({ endedAt }) => (endedAt ?? view.now) - start));
  const executors = [...new Set(tasks.map(({ executorId }) => executorId))].sort((a, b) => Number(a) - Number(b));

  let top = AXIS;
  const groups = executors.map((id) => {
    const freeAt: number[] = [];
    const bars = tasks
      .filter(({ executorId }) => executorId === id)
      .map((task) => {
        const [from, length] = [(task.startedAt - start) / span, lengthOf(task, view) / span];
        const lane = [...freeAt, 0].findIndex((at) => at <= from + SLACK);
        freeAt[lane] = from + length;
        const place = html`x="${(LABELS + from * PLOT).toFixed(1)}" y="${top + lane * LANE}"`;
        const size = html`width="${Math.max(1.5, length * PLOT).toFixed(1)}" height="${LANE - 3}"`;
        const title = `task ${task.stageId}.${task.partition}: ${task.state}, ${duration(lengthOf(task, view))}`;
        return html`<rect class="task ${task.state}" ${place} ${size}><title>${title}</title></rect>`;
      });
    const group = html`<text x="0" y="${top + 12}">executor ${id}</text>${bars}`;
    top += freeAt.length * LANE + 8;
    return group;
  });
  const ticks = Array.from({ length: TICKS + 1 }, (_, tick) => {
    const x = LABELS + (PLOT * tick) / TICKS;
    const label = html`<text class="dim" x="${x}" y="11" text-anchor="middle">${duration((span * tick) / TICKS)}</text>`;
    return html`<line class="grid" x1="${x}" x2="${x}" y1="15" y2="${top}"/>${label}`;
  });
  return html`<div class="scroll"><svg id="timeline" role="img" aria-label="Task timeline" width="${LABELS + PLOT + 30}" height="${top}">${ticks}${groups}</svg></div>
${all.length > tasks.length && html`<p class="note">The last ${counted(tasks.length, 'task')} are drawn.</p>`}`;
}
