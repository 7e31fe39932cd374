/** The pages of `tshell history`: a list of the applications that have event logs, and each one's own pages. */
import { messageOf } from '../errors/error.ts';
import { type Page, plainPage } from '../net/page-server.ts';
import type { FileStatus, Location } from '../storage/file-system.ts';
import { baseName, formatLocation } from '../storage/location.ts';
import type { Storage } from '../storage/storage.ts';
import { NEEDS_KEY, type Visit } from './access.ts';
import { logFiles, readEventLog } from './event-log.ts';
import { type Content, html } from './html.ts';
import type { Model } from './model.ts';
import { badge, clock, document, duration, errorText, link, table } from './pages/parts.ts';
import { pageAt } from './site.ts';

const LISTED = 100;
const KEPT_MODELS = 8;
const APPLICATION_ID = /^(application_|local-)[\w-]+$/;

export class History {
  /** By the names and sizes of the files that they were read from, oldest use first. */
  private readonly models = new Map<string, Model>();

  constructor(
    private readonly storage: Storage,
    private readonly folders: readonly Location[],
  ) {}

  async page({ path, base, hasKey }: Visit): Promise<Page> {
    const [, id, rest] = /^\/history\/([^/]+)(.*)$/.exec(path) ?? [];
    const folders = await this.applications();
    if (!id && /^\/?$/.test(path)) return this.index(folders, { path, base, hasKey });
    const folder = folders.find(({ location }) => baseName(location) === id);
    if (!folder) return plainPage(404, 'There is no event log of such an application. Was eventLog.enabled set?');
    const model = await this.read(await logFiles(this.storage, folder.location));
    if (model.application?.isPrivate && !hasKey) return NEEDS_KEY;
    return pageAt(rest, { model, base: `${base}/history/${id}`, isLive: false, now: model.lastAt });
  }

  /** Newest first. */
  private async applications(): Promise<FileStatus[]> {
    const found: FileStatus[] = [];
    for (const folder of this.folders) {
      if (!(await this.storage.stat(folder))) continue;
      for await (const page of this.storage.list(folder)) {
        found.push(
          ...page.filter(({ isDirectory, location }) => isDirectory && APPLICATION_ID.test(baseName(location))),
        );
      }
    }
    return found.sort((a, b) => b.modifiedMs - a.modifiedMs);
  }

  private async read(files: readonly FileStatus[]): Promise<Model> {
    const key = files.map(({ location, size }) => `${location.path} ${size}`).join();
    const model = this.models.get(key) ?? (await readEventLog(this.storage, files, this.storage.environment.settings));
    this.models.delete(key);
    this.models.set(key, model);
    if (this.models.size > KEPT_MODELS) this.models.delete([...this.models.keys()][0]);
    return model;
  }

  /** A row needs only the two ends of a log. */
  private async row({ location }: FileStatus, visit: Visit): Promise<Content[]> {
    const id = baseName(location);
    try {
      const files = await logFiles(this.storage, location);
      const ends = files.filter((_, index) => index === 0 || index === files.length - 1);
      const { application, outcome, startedAt, lastAt } = await this.read(ends);
      if (application?.isPrivate && !visit.hasKey) return [id, html`<span class="note">has view ACLs</span>`];
      const facts = [badge(outcome ?? 'incomplete'), application?.user, clock(startedAt), duration(lastAt - startedAt)];
      return [link(visit, `history/${id}/`, id), application?.name, ...facts];
    } catch (error) {
      return [id, errorText(messageOf(error))];
    }
  }

  private async index(folders: readonly FileStatus[], visit: Visit): Promise<Page> {
    const rows = await Promise.all(folders.slice(0, LISTED).map((folder) => this.row(folder, visit)));
    const headings = ['Application', 'Name', 'State', 'User', 'Started', '#Time'];
    const more =
      folders.length > LISTED &&
      html`<p class="note">The newest ${LISTED} of ${folders.length}. Any other is at /history/ID.</p>`;
    return document(
      'Applications',
      html`<b>tshell history</b> <span class="note">${this.folders.map(formatLocation).join(', ')}</span>`,
      [table(headings, rows, 'No event log yet. Start tshell with --conf spark.eventLog.enabled=true.'), more],
    );
  }
}
