/**
 * A user's corner of HDFS:
 *
 *     .tshell/runtime/node-HASH, runtime-HASH.cjs    shared by the user's applications, and kept
 *     .tshell/staging/APPLICATION/application.json   private, and removed at the end
 */
import { hostname } from 'node:os';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Settings, setting } from '../../config/settings.ts';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import type { HadoopAccess } from '../../hadoop/conf/values.ts';
import type { WebHdfs } from '../../hadoop/webhdfs/client.ts';
import { openHdfs } from '../../hadoop/webhdfs/open.ts';
import type { Location } from '../../storage/file-system.ts';

/** Tells `tshell clean` which runtime files a live application may still need for a new container. */
export interface ApplicationRecord {
  readonly version: 1;
  readonly client: { readonly host: string; readonly pid: number };
  readonly files: readonly string[];
}

const RECORD = 'application.json';
/** The number is the format's version. */
export const KEYTAB_FILE = 'keytab.sealed.1';

export class StagingArea {
  readonly hdfs: WebHdfs;
  readonly authority: string;
  readonly runtimes: string;
  readonly applications: string;
  readonly replication: number | undefined;
  private readonly home: string;

  constructor(
    readonly hadoop: HadoopAccess,
    private readonly settings: Settings,
  ) {
    const shared = setting(settings, 'yarn.stagingDir');
    const { client, authority, path } = openHdfs(hadoop, shared || '.');
    this.hdfs = client;
    this.authority = authority;
    this.home = shared ? posix.join(path, hadoop.user) : path;
    this.runtimes = posix.join(this.home, '.tshell/runtime');
    this.applications = posix.join(this.home, '.tshell/staging');
    this.replication = setting(settings, 'yarn.submit.file.replication');
  }

  folderOf(applicationId: string): Location {
    return { scheme: 'hdfs', authority: this.authority, path: posix.join(this.applications, applicationId) };
  }

  async open(applicationId: string, files: readonly string[]): Promise<void> {
    const record: ApplicationRecord = { version: 1, client: { host: hostname(), pid: process.pid }, files };
    await this.hdfs.mkdirs(this.folderOf(applicationId).path, { permission: '700' });
    await this.write(applicationId, RECORD, Buffer.from(JSON.stringify(record)));
  }

  /** A file in the application's folder, for its owner alone. */
  async write(applicationId: string, name: string, bytes: Uint8Array): Promise<void> {
    const options = { permission: '600', replication: this.replication };
    await this.hdfs.write(posix.join(this.applications, applicationId, name), [bytes], options);
  }

  /** `undefined` if it is missing, or has no content yet. */
  async read(applicationId: string, name: string): Promise<Buffer | undefined> {
    try {
      const bytes = await buffer(this.hdfs.read(posix.join(this.applications, applicationId, name)));
      return bytes.length > 0 ? bytes : undefined;
    } catch (error) {
      if (codeOf(error) === 'NOT_FOUND') return undefined;
      throw error;
    }
  }

  /** `undefined` if it is missing, half written, or of another version. */
  async record(applicationId: string): Promise<ApplicationRecord | undefined> {
    const bytes = await this.read(applicationId, RECORD);
    try {
      const record = JSON.parse(String(bytes)) as ApplicationRecord;
      return record.version === 1 ? record : undefined;
    } catch {
      return undefined;
    }
  }

  async close(applicationId: string): Promise<void> {
    // A keytab goes even from a folder that is kept.
    const name = setting(this.settings, 'yarn.preserve.staging.files') ? KEYTAB_FILE : '';
    await this.hdfs.remove(posix.join(this.folderOf(applicationId).path, name), { recursive: true });
  }

  /** HDFS's refusal to take a file here, with the remedy that fits a launch. */
  async explain(error: unknown): Promise<unknown> {
    const { user } = this.hadoop;
    const elsewhere = 'set yarn.stagingDir to an HDFS folder that you can write to';
    const fail = (why: string, remedy: string): TshellError =>
      new TshellError('STAGING_FAILED', `Cannot stage the application in HDFS: ${why}`, { fault: 'cluster', remedy });
    const said = messageOf(error);
    if (/safe mode/i.test(said)) {
      return fail(
        'the NameNode is in safe mode.',
        'Wait for it to finish starting, or ask why: hdfs dfsadmin -safemode get',
      );
    }
    if (/quota/i.test(said) && /exceeded/i.test(said)) {
      return fail(`a quota is used up. ${said}`, `Free space with "tshell clean", or ${elsewhere}.`);
    }
    if (codeOf(error) !== 'PERMISSION_DENIED') return error;
    if (await this.hdfs.status(this.home).catch(() => true)) return fail(said, `Have ${user} let in, or ${elsewhere}.`);
    return fail(
      `${user} has no home folder, ${this.home}, and may not create it.`,
      `Have an administrator run "hdfs dfs -mkdir -p ${this.home}" and "hdfs dfs -chown ${user} ${this.home}", or ${elsewhere}.`,
    );
  }
}
