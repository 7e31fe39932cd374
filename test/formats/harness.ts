// The driver's and the tasks' sides of the formats on one thread, over real files, with no scheduler between them.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { formatsService } from '../../src/formats/api.ts';
import { checkOptions } from '../../src/formats/options.ts';
import { readSplit } from '../../src/formats/read.ts';
import { serveFormats } from '../../src/formats/serve.ts';
import { writePart } from '../../src/formats/write.ts';
import { createLinkEnds, ThreadLink } from '../../src/net/thread-link.ts';
import { checkSourceOptions } from '../../src/rdd/sources.ts';

export function formatsHarness(conf = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'tshell-formats-'));
  const environment = { settings: resolveSettings([{ source: 'test', values: conf }]).settings, cwd: dir };
  const [client, link] = createLinkEnds().map((end) => new ThreadLink(end));
  const notices = [];
  const hooks = {};
  serveFormats({
    environment,
    client,
    emit: (event) => event.type === 'notice' && notices.push(event.text),
    onExecutor: (listener) => listener({ rpc: client }),
    onJobEnd: (listener) => Object.assign(hooks, { endJob: listener }),
    onStop: (listener) => Object.assign(hooks, { stop: listener }),
  });
  afterAll(async () => {
    await hooks.stop();
    link.close();
    rmSync(dir, { recursive: true });
  });
  const thread = { environment, link, executorId: '1' };
  let names = 0;
  let taskId = 0;

  /** Writes a file, and gives its path. */
  function file(content, name = `file-${names++}`) {
    const path = join(dir, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  const plan = (format, paths, options?) =>
    link.call(formatsService, 'plan', {
      format,
      paths,
      options: checkSourceOptions(format, options),
      defaultParallelism: 1,
    });

  async function rowsOf({ shared, splits }, partition) {
    const rows = [];
    for await (const batch of readSplit(shared, splits[partition].spec, thread))
      for (const row of batch) rows.push(row);
    return rows;
  }

  /** Partitions are read last first, so that none can lean on the one before it. */
  async function read(format, paths, options?) {
    notices.length = 0;
    const source = await plan(format, paths, options);
    const parts = [];
    let failure;
    for (let i = source.plan.splits.length - 1; i >= 0; i--) {
      parts[i] = await rowsOf(source.plan, i).catch((error) => {
        failure = error;
      });
    }
    await hooks.endJob({ succeeded: !failure });
    if (failure) throw failure;
    const skipped = await link.call(formatsService, 'skipped', source.id);
    return { rows: parts.flat(), parts, skipped, notices: [...notices] };
  }

  async function save(method, parts, options?, path = join(dir, `out-${names++}`)) {
    notices.length = 0;
    const request = { method, path, options: checkOptions(method, options) };
    let { id, sink } = await link.call(formatsService, 'prepare', request);
    for (let inputs = parts.map((rows) => [rows]); ; ) {
      const receipts = [];
      try {
        for (const [partition, batches] of inputs.entries()) {
          receipts.push(await writePart(sink.shared, { partition, taskId: taskId++ }, batches, thread));
        }
      } catch (error) {
        await hooks.endJob({ sink, succeeded: false });
        throw error;
      }
      const next = await link.call(formatsService, 'advance', { id, receipts });
      if (!next) return path;
      sink = next.sink;
      inputs = next.source.splits.map(({ spec }) => readSplit(next.source.shared, spec, thread));
    }
  }

  /** The rows of a file with this content. */
  const parse = async (format, content, options?) => (await read(format, file(content), options)).rows;

  return { dir, file, plan, rowsOf, read, parse, save, notices };
}

/** `toStrictEqual` takes a field named `constructor` for the object's class, and overlooks the order of fields. */
export const entriesOf = (rows) => rows.map((row) => Object.entries(row));
