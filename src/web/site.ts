/** One application's pages, by path. A pure function of the model, and so the same for a live one and for a log. */
import type { Page } from '../net/page-server.ts';
import { type Content, type Html, html } from './html.ts';
import { metricsPage } from './metrics.ts';
import { jobPage, jobsPage, stagePage, stagesPage } from './pages/jobs.ts';
import { badge, clock, document, duration, type View } from './pages/parts.ts';
import { cachePage, classpathPage, executorsPage, settingsPage } from './pages/resources.ts';

const SECTIONS = new Map<string, [title: string, draw: (view: View) => Html]>([
  ['jobs', ['Jobs', jobsPage]],
  ['stages', ['Stages', stagesPage]],
  ['executors', ['Executors', executorsPage]],
  ['cache', ['Cache', cachePage]],
  ['classpath', ['Classpath', classpathPage]],
  ['settings', ['Settings', settingsPage]],
]);

function header({ model, base, isLive, now }: View, current: string): Html {
  const { id, name, user, master, queue } = model.application ?? {};
  const facts = [id, master, queue && `queue ${queue}`, user, clock(model.startedAt), duration(now - model.startedAt)];
  const tabs = [...SECTIONS].map(
    ([path, [title]]) => html`<a href="${base}/${path}"${path === current && html` aria-current="page"`}>${title}</a>`,
  );
  return html`<b>${name}</b> ${badge(model.outcome ?? 'running', isLive)}
<span class="note"> · ${facts.filter(Boolean).join(' · ')}</span>
${!isLive && !model.outcome && html`<div class="note">The log stops at ${clock(now)}: the application still runs, or was cut off.</div>`}
<nav>${tabs}<a href="${base}/metrics">Metrics</a></nav>`;
}

export function pageAt(path: string, view: View): Page {
  const { model } = view;
  const [section = 'jobs', item] = path.split('/').filter(Boolean);
  if (section === 'metrics') return metricsPage(model);
  const refreshes = view.isLive && model.jobCounts.running > 0 && section !== 'settings';
  const page = (title: string, body: Content, status = 200): Page =>
    document(title, header(view, section), body, { status, refreshes });

  const [title, draw] = (item === undefined && SECTIONS.get(section)) || [];
  if (title && draw) return page(title, draw(view));
  const job = section === 'jobs' && model.jobs.get(Number(item));
  if (job) return page(`Job ${job.id}: ${job.name}`, jobPage(job, view));
  const stage = section === 'stages' && model.stages.get(Number(item));
  if (stage) return page(`Stage ${stage.id}: ${stage.name}`, stagePage(stage, view));
  return page('Not found', html`<p>There is no such page, or what it showed is no longer kept.</p>`, 404);
}
