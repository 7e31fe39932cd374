/** Reads one partition of a file source. Runs in a task thread. */
import { current } from '../plan/current.ts';
import type { UserThread } from '../plan/hosts.ts';
import { storageOf } from '../storage/storage.ts';
import { readingService } from './api.ts';
import { addFolderColumns } from './source/folders.ts';
import { inputFormat } from './source/formats.ts';
import { bufferedInput, gather, storedInput } from './source/input.ts';
import type { ReadContext, Slice, Source, Split } from './source/source.ts';

/** For a file this small, the wait for its first byte is most of the cost, so several are fetched at once. */
const SMALL_FILE = 256 * 1024;

const FILES_AHEAD = 8;

/** Gives `start(item)` for each item in order, with the next few under way. */
async function* ahead<T, R>(items: readonly T[], start: (item: T) => Promise<R>): AsyncIterable<R> {
  const running: Promise<R>[] = [];
  for (let next = 0; next < items.length || running.length; ) {
    while (next < items.length && running.length < FILES_AHEAD) {
      const result = start(items[next++]);
      // A failure is reported when its turn comes.
      result.catch(() => {});
      running.push(result);
    }
    yield await (running.shift() as Promise<R>);
  }
}

export async function* readSplit(shared: unknown, spec: unknown, thread: UserThread): AsyncIterable<unknown[]> {
  const { id: sourceId, format: name, details, folderColumns } = shared as Source;
  const { partition, slices } = spec as Split;
  const format = await inputFormat(name);
  const storage = storageOf(thread);

  const topics = new Set<string>();
  const skipped = { count: 0, example: '' };
  const context: ReadContext = {
    runId: `${sourceId}.${current.task?.stageId}`,
    notice(topic, text) {
      if (!topics.has(topic)) thread.link.notify(readingService, 'notice', { sourceId, topic, text });
      topics.add(topic);
    },
    async skip(count, describe) {
      skipped.count += count;
      skipped.example ||= await describe();
    },
  };

  async function open(slice: Slice) {
    const input = storedInput(storage, slice.file);
    const isSmall = input.size !== null && input.size <= SMALL_FILE;
    return { slice, input: isSmall ? bufferedInput(input.name, await gather(input.read(0))) : input };
  }

  try {
    for await (const { slice, input } of ahead(slices, open)) {
      for await (const rows of format.read(input, slice, details, context)) {
        if (slice.file.folderValues) addFolderColumns(rows, folderColumns, slice.file.folderValues);
        if (rows.length) yield rows;
      }
    }
  } finally {
    if (skipped.count) await thread.link.call(readingService, 'reportSkips', { sourceId, partition, ...skipped });
  }
}
