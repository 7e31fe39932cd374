/**
 * The event log: a folder for each application, of files with one numbered record a line, in JSON. The last file grows by
 * being written anew under a later name before the old one is removed. That needs no append, which some file systems
 * lack, and a crash at any point loses only the last seconds. A reader takes the files in order and skips numbers it has had.
 */
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { stateDir } from '../config/layout.ts';
import { type Settings, setting } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import { HDFS_SCHEMES, webHdfsFor } from '../hadoop/webhdfs/open.ts';
import { type AppRecord, RECORDS_VERSION } from '../plan/records.ts';
import type { FileStatus, Location } from '../storage/file-system.ts';
import { hadoopAccess } from '../storage/locate.ts';
import { baseName, child, formatLocation } from '../storage/location.ts';
import type { Storage } from '../storage/storage.ts';
import { Model } from './model.ts';

const FILE_LENGTH = 256 * 1024;
const FILE_NAME = /^events-\d+\.jsonl$/;

export function defaultLogFolder(storage: Storage, isOnYarn: boolean): Location {
  return isOnYarn ? storage.locate('tshell-events') : storage.locate(join(stateDir(), 'events'), { local: true });
}

/** For the owner and the folder's group alone, since errors quote data. */
async function makePrivate({ environment }: Storage, folder: Location): Promise<void> {
  if (folder.scheme === 'file') await mkdir(folder.path, { recursive: true, mode: 0o770 });
  if (!HDFS_SCHEMES.includes(folder.scheme)) return;
  const { settings } = environment;
  const patience = { timeoutMs: setting(settings, 'storage.timeout'), retryMs: setting(settings, 'storage.retryTime') };
  await webHdfsFor(hadoopAccess(environment), folder, patience).mkdirs(folder.path, { permission: '770' });
}

export class EventLogWriter {
  /** The lines of the file that is growing. */
  private lines: string[] = [];
  private count = 0;
  private written = { count: 0, file: undefined as Location | undefined };

  constructor(private readonly storage: Storage) {}

  add(record: AppRecord): void {
    this.lines.push(`${JSON.stringify({ n: ++this.count, ...record })}\n`);
  }

  /** One call at a time. After a failure, the next call makes up for it. */
  async flush(folder: Location): Promise<void> {
    const { count, written, storage } = this;
    if (count === written.count) return;
    const [text, lines] = [this.lines.join(''), this.lines.length];
    const file = child(folder, `events-${String(count).padStart(10, '0')}.jsonl`);
    if (written.count === 0) await makePrivate(storage, folder);
    await storage.write(file, [Buffer.from(text)]);
    const isFull = text.length >= FILE_LENGTH;
    if (isFull) this.lines = this.lines.slice(lines);
    this.written = { count, file: isFull ? undefined : file };
    if (written.file) await storage.remove(written.file);
  }
}

export async function logFiles(storage: Storage, folder: Location): Promise<FileStatus[]> {
  const files: FileStatus[] = [];
  for await (const page of storage.list(folder))
    files.push(...page.filter((file) => FILE_NAME.test(baseName(file.location))));
  return files.sort((a, b) => (a.location.path < b.location.path ? -1 : 1));
}

async function* linesOf(storage: Storage, { location }: FileStatus): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = '';
  for await (const chunk of storage.read(location)) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
  yield rest;
}

/** Whatever is whole is used: a line that is cut off or damaged costs only itself. */
export async function readEventLog(storage: Storage, files: readonly FileStatus[], settings: Settings): Promise<Model> {
  const model = new Model(settings);
  let last = 0;
  for (const file of files) {
    for await (const line of linesOf(storage, file)) {
      let version = RECORDS_VERSION;
      try {
        const record: AppRecord & { n: number } = JSON.parse(line);
        if (!(record.n > last && Number.isFinite(record.at))) continue;
        if (record.type === 'application') version = record.version;
        model.add(record);
        last = record.n;
      } catch {
        continue;
      }
      if (version !== RECORDS_VERSION) {
        const message = `${formatLocation(file.location)} is of version ${version}; this tshell reads version ${RECORDS_VERSION}.`;
        throw new TshellError('EVENT_LOG_VERSION', message, { remedy: 'Use the tshell that wrote it.' });
      }
    }
  }
  // Without its first record, nobody can tell whether the application had view ACLs.
  if (!model.application)
    throw new TshellError('EVENT_LOG_EMPTY', 'The log is cut off or damaged in its first record.');
  return model;
}
