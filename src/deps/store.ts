/** One machine's copies of artifacts. Content is never changed or removed, because a running job may be reading it. */

import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { link, mkdir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Settings, setting } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import { type Artifact, type Installed, type Snapshot, shortHash } from './artifact.ts';
import { sharedRun } from './shared-run.ts';

export interface Blob {
  readonly hash: string;
  readonly size: number;
}

export class Store {
  private readonly placed = new Map<string, Promise<string>>();

  constructor(
    private readonly root: string,
    private readonly settings: Settings,
  ) {}

  blobPath(hash: string): string {
    return join(this.root, 'blobs', hash);
  }

  /** Lends a fresh path, and removes whatever is left there afterwards. */
  async withScratch<T>(use: (path: string) => Promise<T>): Promise<T> {
    await mkdir(join(this.root, 'blobs'), { recursive: true });
    const path = join(this.root, `partial-${randomUUID()}`);
    try {
      return await use(path);
    } finally {
      await rm(path, { recursive: true, force: true });
    }
  }

  /** Keeps content under its hash, unless `check` throws. The copy cannot be written to, and can be run. */
  ingest(chunks: AsyncIterable<Uint8Array>, check?: (blob: Blob, path: string) => void | Promise<void>): Promise<Blob> {
    return this.withScratch(async (partial) => {
      const digest = createHash('sha256');
      let size = 0;
      async function* measured(): AsyncIterable<Uint8Array> {
        for await (const chunk of chunks) {
          digest.update(chunk);
          size += chunk.length;
          yield chunk;
        }
      }
      await pipeline(measured, createWriteStream(partial, { mode: 0o555 }));
      const blob = { hash: digest.digest('hex'), size };
      await check?.(blob, partial);
      if (!existsSync(this.blobPath(blob.hash))) await rename(partial, this.blobPath(blob.hash));
      return blob;
    });
  }

  /** Gives each artifact a path that ends in its name. Its content must have been ingested. */
  async install(snapshot: Snapshot): Promise<Installed> {
    const artifacts = [];
    for (const artifact of snapshot.artifacts) artifacts.push({ ...artifact, path: await this.place(artifact) });
    return { ...snapshot, artifacts };
  }

  private async place(artifact: Artifact): Promise<string> {
    const { hash, name, nodePath = '', unpacks } = artifact;
    if (hash === null && !(unpacks && existsSync(nodePath))) return nodePath;
    const source = hash === null ? nodePath : this.blobPath(hash);
    const identity =
      hash ??
      createHash('sha256')
        .update(`${source} ${(await stat(source)).mtimeMs}`)
        .digest('hex');
    // A module's name may be a path; it must not lead out of the store.
    const leaf = name.replaceAll('/', '+').slice(-200);
    const path = join(this.root, `${shortHash(identity)}${unpacks ? '.d' : ''}`, leaf);
    return sharedRun(this.placed, path, async () => {
      await mkdir(dirname(path), { recursive: true });
      await (unpacks ? this.unpackTo(path, source, artifact) : link(source, path));
      return path;
    });
  }

  private async unpackTo(path: string, source: string, { origin }: Artifact): Promise<void> {
    const { unpack } = await import('./unpack.ts');
    const limits = {
      bytes: setting(this.settings, 'archives.maxSize'),
      entries: setting(this.settings, 'archives.maxEntries'),
    };
    await this.withScratch(async (partial) => {
      await unpack(source, partial, { label: origin, limits });
      await rename(partial, path);
    });
  }
}

/** Refuses a `local:` artifact that this machine does not have. */
export function requireNodeFile({ nodePath }: Artifact, machine: string): void {
  if (nodePath === undefined || existsSync(nodePath)) return;
  throw new TshellError('NOT_FOUND', `local:${nodePath} is not on ${machine}.`, {
    remedy: 'local: is for files that every node has. Leave it out to send the file from this machine.',
  });
}
