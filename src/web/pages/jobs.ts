/** The pages of jobs, stages and tasks. */
import { counted } from '../../display/numbers.ts';
import { type Html, html } from '../html.ts';
import type { Job, Stage, Task } from '../model.ts';
import { badge, clock, duration, errorText, lengthOf, link, progress, table, type View } from './parts.ts';
import { stageGraph, stageState } from './stage-graph.ts';
import { timeline } from './timeline.ts';

const MAX_TASK_ROWS = 200;

const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);

function tasksOf(stages: readonly Stage[], { model }: View): Task[] {
  const ids = new Set(stages.map(({ id }) => id));
  return [...model.tasks.values()].filter(({ stageId }) => ids.has(stageId));
}

export function jobsPage(view: View): Html {
  const rows = [...view.model.jobs.values()].reverse().map((job) => {
    const stages = view.model.stagesOf(job);
    return [
      job.id,
      [link(view, `jobs/${job.id}`, job.name), errorText(job.error?.split('\n')[0])],
      badge(job.state, view.isLive),
      clock(job.startedAt),
      duration(lengthOf(job, view)),
      job.stageIds.length,
      progress(sum(stages.map(({ tally }) => tally.succeeded)), sum(stages.map(({ tasks }) => tasks))),
    ];
  });
  return table(['#Job', 'Action', 'State', 'Started', '#Time', '#Stages', 'Tasks'], rows, 'No job has run.');
}

function stageTable(stages: readonly Stage[], view: View): Html {
  const rows = stages.map((stage) => {
    const state = stageState(stage, view);
    return [
      stage.id,
      link(view, `stages/${stage.id}`, stage.name),
      stage.jobIds.map((id) => [link(view, `jobs/${id}`, id), ' ']),
      badge(state, view.isLive),
      duration(lengthOf(state === 'running' ? { startedAt: stage.startedAt } : stage, view)),
      duration(stage.tally.ms),
      stage.tally.failed,
      progress(stage.tally.succeeded, stage.tasks),
    ];
  });
  const headings = ['#Stage', 'Name', 'Job', 'State', '#Time', '#Task time', '#Failed', 'Tasks'];
  return table(headings, rows, 'No stage has run.');
}

export const stagesPage = (view: View): Html => stageTable([...view.model.stages.values()].reverse(), view);

export function jobPage(job: Job, view: View): Html {
  const stages = view.model.stagesOf(job);
  return html`<p>${badge(job.state, view.isLive)} · ${duration(lengthOf(job, view))} · started ${clock(job.startedAt)}</p>
${errorText(job.error)}
<h2>Stage graph</h2>${stageGraph(job, view)}
<h2>Task timeline</h2>${timeline(tasksOf(stages, view), view)}
<h2>Stages</h2>${stageTable(stages, view)}`;
}

export function stagePage(stage: Stage, view: View): Html {
  const tasks = tasksOf([stage], view);
  const times = tasks.flatMap((task) => (task.state === 'succeeded' ? lengthOf(task, view) : [])).sort((a, b) => a - b);
  const quantiles = [0, 0.25, 0.5, 0.75, 1].map((share) => duration(times[Math.round(share * (times.length - 1))]));
  const isFailed = (task: Task): number => Number(task.state === 'failed');
  const rows = tasks
    .toSorted((a, b) => isFailed(b) - isFailed(a) || lengthOf(b, view) - lengthOf(a, view))
    .slice(0, MAX_TASK_ROWS)
    .map((task) => [
      task.partition,
      task.attempt,
      badge(task.state, view.isLive),
      link(view, 'executors', task.executorId),
      duration(lengthOf(task, view)),
      errorText(task.error),
    ]);
  return html`${stageTable([stage], view)}
<h2>Task timeline</h2>${timeline(tasks, view)}
<h2>Task times</h2>
${table(['#Least', '#25%', '#Median', '#75%', '#Most'], times.length > 0 ? [quantiles] : [], 'No task has succeeded.')}
<h2>Tasks</h2><p class="note">${rows.length} of ${counted(tasks.length, 'task')}: the failed ones, then the slowest.</p>
${table(['#Partition', '#Attempt', 'State', 'Executor', '#Time', 'Error'], rows, 'Its tasks are no longer kept.')}`;
}
