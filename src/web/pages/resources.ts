/** The pages of what the application has: executors, cached data, jars and settings. */
import { formatBytes } from '../../display/numbers.ts';
import type { Shipped } from '../../plan/records.ts';
import { type Content, type Html, html } from '../html.ts';
import { badge, duration, progress, table, type View } from './parts.ts';

const size = (bytes: number | undefined): Content => bytes !== undefined && formatBytes(bytes);

export function executorsPage({ model, isLive }: View): Html {
  const rows = [...model.executors.values()].map(({ id, host, containerId, cores, tally, usage, logUrl, reason }) => [
    id,
    [host, containerId && html`<div class="note">${containerId}</div>`],
    reason
      ? [badge('removed'), html`<div class="note">${reason}</div>`]
      : badge(model.outcome ? 'ended' : 'running', isLive),
    cores,
    tally.succeeded,
    tally.failed,
    duration(tally.ms),
    size(usage?.residentBytes),
    size(usage && usage.cacheMemoryBytes + usage.cacheDiskBytes),
    size(usage?.shuffleBytes),
    // An event log is a file that others may have written, so the address is checked.
    /^https?:\/\//.test(logUrl ?? '') &&
      ['stdout', 'stderr'].map((file) => html`<a href="${logUrl}/${file}?start=-4096">${file}</a> `),
  ]);
  const headings = [
    'Executor',
    'Host',
    'State',
    '#Cores',
    '#Tasks',
    '#Failed',
    '#Task time',
    '#Memory',
    '#Cache',
    '#Shuffle',
  ];
  return table([...headings, 'Logs'], rows, 'No executor has arrived.');
}

export function cachePage({ model }: View): Html {
  const rdds = model.cache.map(({ id, name, level, partitions, held }) => [
    id,
    name,
    level === 'both' ? 'memory and disk' : level,
    progress(
      Object.values(held).reduce((a, b) => a + b, 0),
      partitions,
    ),
    Object.entries(held)
      .map(([executor, count]) => `${count} on executor ${executor}`)
      .join(', '),
  ]);
  const executors = [...model.executors.values()].flatMap(({ id, usage, reason }) =>
    usage && !reason ? [[id, size(usage.cacheMemoryBytes), size(usage.cacheDiskBytes)]] : [],
  );
  return html`${table(['#RDD', 'Name', 'Level', 'Cached partitions', 'Where'], rdds, 'Nothing is cached.')}
<h2>Size</h2>${table(['Executor', '#In memory', '#On disk'], executors, 'No executor has reported.')}`;
}

export function classpathPage({ model }: View): Html {
  const row = ({ kind, name, origin, size: bytes, hash }: Shipped) => [
    name,
    kind,
    origin,
    size(bytes),
    hash?.slice(0, 12),
  ];
  const headings = ['Name', 'Kind', 'From', '#Size', 'SHA-256'];
  return html`<p class="note">In the order in which the driver's JVM searches it. :classpath shows each executor's.</p>
${table(headings, model.classpath.map(row), 'No jar has been added.')}
<h2>Files and packages</h2>${table(headings, model.others.map(row), 'None has been added.')}`;
}

export function settingsPage({ model }: View): Html {
  const rows = (isDefault: boolean) =>
    (model.application?.settings ?? [])
      .filter(({ source }) => (source === 'default') === isDefault)
      .map(({ name, value, source }) => [name, value, source]);
  return html`${table(['Setting', 'Value', 'From'], rows(false), 'Nothing was set.')}
<h2>Defaults</h2>${table(['Setting', 'Value', 'From'], rows(true), 'None.')}`;
}
