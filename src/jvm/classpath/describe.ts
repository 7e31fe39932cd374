/** The origin, version and hash of a classpath entry. */

import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sharedRun } from '../../deps/shared-run.ts';
import { readTail } from '../../storage/local-bytes.ts';
import type { EntryReport } from '../protocol.ts';
import { Container } from './container.ts';
import type { Entry } from './entries.ts';

const known = new Map<string, Promise<Pick<EntryReport, 'version' | 'hash'>>>();

/** A jar that bundles others has their pom.properties too, so only one that matches the file's name counts. */
function versionOf(entry: Entry): string | null {
  if (entry.artifact?.requestedBy) return entry.artifact.origin.split(':')[2];
  const fileName = basename(entry.artifact?.origin ?? entry.path);
  const container = new Container(entry, null);
  const poms = container.resources.filter((name) => /^META-INF\/maven\/[^/]+\/[^/]+\/pom\.properties$/.test(name));
  const own = poms.find((name) => fileName.startsWith(name.split('/')[3]));
  const version =
    /^version\s*=\s*(\S+)/m.exec(own ? container.text(own) : '')?.[1] ??
    /^(?:Implementation|Bundle)-Version: *(\S+)/im.exec(container.manifest)?.[1] ??
    /-(\d[\w.-]*)\.jar$/.exec(fileName)?.[1];
  container.close();
  return version ?? null;
}

async function hashOf(path: string): Promise<string | null> {
  const digest = createHash('sha256');
  return pipeline(createReadStream(path), digest).then(
    () => digest.digest('hex'),
    () => null,
  );
}

/** A jar ends in its table of contents, which has the checksums and the places of its files. */
const TAIL_BYTES = 2 ** 16;

export function fingerprintOf(entries: readonly Entry[]): string {
  const digest = createHash('sha256');
  for (const { name, path, artifact } of entries) {
    const status = statSync(path, { throwIfNoEntry: false });
    digest.update(`${name} ${status?.isFile() ? status.size : !status} `);
    if (status?.isFile()) digest.update(artifact?.hash ?? readTail(path, TAIL_BYTES));
  }
  return digest.digest('hex');
}

export async function describeEntry(entry: Entry): Promise<EntryReport> {
  const { name, path, source, artifact } = entry;
  const origin = artifact?.origin ?? `${source} ${path}`;
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isFile()) {
    return { name, origin, version: null, hash: artifact?.hash ?? null, state: status ? 'folder' : 'missing' };
  }
  const facts = await sharedRun(known, `${path} ${origin} ${status.size} ${status.mtimeMs}`, async () => ({
    hash: artifact?.hash ?? (await hashOf(path)),
    version: versionOf(entry),
  }));
  return { name, origin, ...facts, state: 'jar' };
}
