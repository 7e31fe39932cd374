/** The application's figures in Prometheus's text format. */
import type { Page } from '../net/page-server.ts';
import type { Executor, Model } from './model.ts';

type Sample = readonly [labels: Readonly<Record<string, string>>, value: number];

const quoted = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;

export function metricsPage({ application, jobCounts, tally, executors }: Model): Page {
  const own = { application_id: application?.id ?? '', application_name: application?.name ?? '' };
  const alive = [...executors.values()].filter(({ reason }) => reason === undefined);
  const each = (value: (executor: Executor) => number | undefined): Sample[] =>
    alive.flatMap((executor): Sample[] => {
      const figure = value(executor);
      return figure === undefined ? [] : [[{ executor_id: executor.id }, figure]];
    });
  const byState = <S extends string>(counts: Record<S, number>, ...states: S[]): Sample[] =>
    states.map((state) => [{ state }, counts[state]]);

  const families: [name: string, help: string, samples: Sample[]][] = [
    ['jobs_running', 'Jobs now running.', [[{}, jobCounts.running]]],
    ['jobs_total', 'Jobs that have ended.', byState(jobCounts, 'succeeded', 'failed', 'cancelled')],
    ['tasks_running', 'Tasks now on executors.', [[{}, tally.running]]],
    ['tasks_total', 'Tasks that have ended.', byState(tally, 'succeeded', 'failed', 'killed')],
    ['executors', 'Executors now connected.', [[{}, alive.length]]],
    ['executors_removed_total', 'Executors lost or released.', [[{}, executors.size - alive.length]]],
    ['executor_cores', 'Task slots.', each(({ cores }) => cores)],
    ['executor_task_seconds_total', 'Time spent in tasks.', each((executor) => executor.tally.ms / 1000)],
    ['executor_resident_bytes', 'Resident memory.', each(({ usage }) => usage?.residentBytes)],
    ['executor_cache_memory_bytes', 'Cached data in memory.', each(({ usage }) => usage?.cacheMemoryBytes)],
    ['executor_cache_disk_bytes', 'Cached data on disk.', each(({ usage }) => usage?.cacheDiskBytes)],
    ['executor_shuffle_bytes', 'Shuffle output held.', each(({ usage }) => usage?.shuffleBytes)],
  ];
  const lines = families.flatMap(([name, help, samples]) => [
    `# HELP tshell_${name} ${help}`,
    `# TYPE tshell_${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ...samples.map(([labels, value]) => {
      const pairs = Object.entries({ ...own, ...labels }).map(([label, text]) => `${label}=${quoted(text)}`);
      return `tshell_${name}{${pairs.join(',')}} ${value}`;
    }),
  ]);
  return { status: 200, type: 'text/plain; version=0.0.4', body: `${lines.join('\n')}\n` };
}
