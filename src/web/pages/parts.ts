/** What the pages share: their frame, tables, and the ways to write a time or a state. */
import { formatDuration, grouped } from '../../display/numbers.ts';
import type { Page } from '../../net/page-server.ts';
import { type Content, Html, html } from '../html.ts';
import type { Model, Timed } from '../model.ts';
import { STYLE } from './style.ts';

export interface View {
  readonly model: Model;
  /** What links start with. */
  readonly base: string;
  /** False for an event log, in which whatever has not ended may never have. */
  readonly isLive: boolean;
  readonly now: number;
}

const REFRESH_SECONDS = 3;

export function document(
  title: string,
  header: Content,
  body: Content,
  { status = 200, refreshes = false } = {},
): Page {
  const page = html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
${refreshes && html`<meta http-equiv="refresh" content="${REFRESH_SECONDS}">`}
<title>${title} · tshell</title><style>${new Html(STYLE)}</style></head>
<body><header>${header}</header><main><h1>${title}</h1>${body}</main></body></html>`;
  return { status, type: 'text/html', body: page.markup };
}

/** A heading that starts with `#` is of a column of numbers. */
export function table(headings: readonly string[], rows: readonly (readonly Content[])[], ifEmpty: string): Html {
  if (rows.length === 0) return html`<p class="note">${ifEmpty}</p>`;
  const align = headings.map((heading) => (heading.startsWith('#') ? 'number' : 'text'));
  const cell = (content: Content, index: number): Html =>
    html`<td class="${align[index]}">${typeof content === 'number' ? grouped(content) : content}</td>`;
  return html`<div class="scroll"><table>
<thead><tr>${headings.map((heading, index) => html`<th class="${align[index]}">${heading.replace(/^#/, '')}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map(cell)}</tr>\n`)}</tbody></table></div>`;
}

export function badge(state: string, isLive = true): Html {
  const shown = state === 'running' && !isLive ? 'incomplete' : state;
  return html`<span class="badge ${shown}">${shown}</span>`;
}

export const link = ({ base }: Pick<View, 'base'>, path: string, text: Content): Html =>
  html`<a href="${base}/${path}">${text}</a>`;

export const errorText = (text: string | undefined): Content => text && html`<pre class="error">${text}</pre>`;

export const clock = (at: number): string => `${new Date(at).toJSON()?.slice(0, 19).replace('T', ' ')} UTC`;

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  return ms < 60_000 ? `${(ms / 1000).toFixed(1)} s` : formatDuration(ms);
}

export const lengthOf = ({ startedAt, endedAt }: Timed, { now }: View): number => (endedAt ?? now) - startedAt;

export function progress(done: number, total: number): Html {
  return html`<progress max="${total || 1}" value="${done}"></progress> ${grouped(Math.min(done, total))}/${grouped(total)}`;
}
