/** The driver's side of the formats: it plans sources, keeps the skip counts, and commits or cleans up saves. */
import type { DriverHost } from '../plan/hosts.ts';
import { storageOf } from '../storage/storage.ts';
import { formatsService, type Notice, readingService } from './api.ts';
import { SaveBook } from './sink/save-book.ts';
import { planSource } from './source/plan.ts';
import { SkipLedger } from './source/skips.ts';

export function serveFormats(host: DriverHost): void {
  const say = (level: 'info' | 'warning', text: string): void => host.emit({ type: 'notice', level, text });
  const saves = new SaveBook(storageOf(host), (text) => say('warning', text));
  const skips = new SkipLedger();
  const said = new Set<string>();
  let lastId = 0;

  function notice({ sourceId, topic, text }: Notice): void {
    const key = `${sourceId} ${topic}`;
    if (!said.has(key)) say('info', text);
    said.add(key);
  }

  host.client.serve(formatsService, {
    async plan(request, signal) {
      const id = ++lastId;
      const plan = await planSource(id, request, host, {
        signal,
        notice: (topic, text) => notice({ sourceId: id, topic, text }),
      });
      return { id, plan };
    },
    skipped: (sourceId) => skips.total(sourceId),
    async prepare(request, signal) {
      const id = ++lastId;
      return { id, sink: await saves.prepare(id, request, signal) };
    },
    advance: ({ id, receipts }, signal) => saves.advance(id, receipts, signal),
  });
  host.onExecutor(({ rpc }) => rpc.serve(readingService, { notice, reportSkips: (report) => skips.record(report) }));
  host.onJobEnd(async ({ sink, succeeded }) => {
    for (const text of skips.announce()) say('warning', text);
    if (sink && !succeeded) await saves.abort(sink);
  });
  host.onStop(() => saves.stop());
}
