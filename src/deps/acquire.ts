/** Turns what the user named into artifacts whose content is in the driver's store and has been checked. */

import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { isOnYarn, setting } from '../config/settings.ts';
import { codeOf, messageOf, TshellError } from '../errors/error.ts';
import { HDFS_SCHEMES } from '../hadoop/webhdfs/open.ts';
import type { DriverHost } from '../plan/hosts.ts';
import type { FileStatus } from '../storage/file-system.ts';
import { baseName, formatLocation } from '../storage/location.ts';
import { Progress } from '../storage/progress.ts';
import { storageOf } from '../storage/storage.ts';
import type { AddRequest, Artifact, ArtifactKind } from './artifact.ts';
import { looksLikeCoordinates } from './coordinates.ts';
import { inBatches, JarFile } from './jar-file.ts';
import { resolvePackages } from './maven.ts';
import { installPackage } from './modules/npm.ts';
import { type Blob, requireNodeFile, type Store } from './store.ts';

interface Acquisition {
  readonly host: Pick<DriverHost, 'environment' | 'emit'>;
  readonly store: Store;
  readonly present: readonly Artifact[];
  readonly signal: AbortSignal;
}

type Wanted = Pick<Artifact, 'kind' | 'name' | 'origin'>;

/** Larger entries are data rather than classes, and are not worth holding in memory to check. */
const MAX_CHECKED_ENTRY_BYTES = 2 ** 28;

async function checkJar(path: string, origin: string, signal: AbortSignal): Promise<void> {
  const jar = new JarFile(path);
  try {
    const entries = jar.entries().filter(({ size }) => size <= MAX_CHECKED_ENTRY_BYTES);
    for (const batch of inBatches(entries, ({ size }) => size)) {
      signal.throwIfAborted();
      await jar.readAll(batch);
    }
  } catch (cause) {
    signal.throwIfAborted();
    throw new TshellError('BAD_JAR', `${origin} is not a valid jar: ${messageOf(cause)}.`, {
      remedy: 'Nothing was changed. Build or download it again.',
    });
  } finally {
    jar.close();
  }
}

async function take(
  wanted: Wanted & Pick<Artifact, 'unpacks' | 'inHdfs'>,
  content: { chunks: AsyncIterable<Uint8Array>; size?: number | null },
  { host, store, present, signal }: Acquisition,
): Promise<Artifact> {
  const progress = new Progress((event) => host.emit(event), `reading ${wanted.name}`, 'bytes');
  progress.total = content.size ?? undefined;
  async function* counted(): AsyncIterable<Uint8Array> {
    for await (const chunk of content.chunks) {
      signal.throwIfAborted();
      progress.add(chunk.length);
      yield chunk;
    }
  }
  const check = async ({ hash }: Blob, path: string): Promise<void> => {
    const isKnown = present.some((artifact) => artifact.kind === 'jar' && artifact.hash === hash);
    if (wanted.kind === 'jar' && !wanted.unpacks && !isKnown) await checkJar(path, wanted.origin, signal);
  };
  try {
    return { ...wanted, ...(await store.ingest(counted(), check)) };
  } catch (cause) {
    if (!/^E[A-Z]+$/.test(codeOf(cause) ?? '')) throw cause;
    throw new TshellError('READ_FAILED', `Cannot add ${wanted.origin}: ${messageOf(cause)}.`);
  } finally {
    progress.end();
  }
}

async function fromFolder(wanted: Wanted, folder: string, context: Acquisition): Promise<Artifact> {
  const { packFolder } = await import('./pack.ts');
  return take({ ...wanted, unpacks: true }, { chunks: packFolder(folder) }, context);
}

async function fromMaven(coordinates: readonly string[], context: Acquisition): Promise<Artifact[]> {
  const { host, store, signal } = context;
  const { settings } = host.environment;
  const excludes = setting(settings, 'jars.excludes') ?? [];
  const repositories = setting(settings, 'jars.repositories') ?? [];
  const progress = new Progress((event) => host.emit(event), `resolving ${coordinates.join(', ')}`, 'items');
  const onDownload = (): void => progress.add(1);
  const onWarning = (text: string): void => host.emit({ type: 'notice', level: 'warning', text });
  const jars = await progress.during(
    store.withScratch((cwd) =>
      resolvePackages({ coordinates, excludes, repositories }, { cwd, signal, onDownload, onWarning }),
    ),
  );
  const artifacts = [];
  for (const { coordinates: origin, path, root } of jars) {
    const content = { chunks: createReadStream(path), size: statSync(path).size };
    const artifact = await take({ kind: 'jar', name: basename(path), origin }, content, context);
    artifacts.push({ ...artifact, requestedBy: [root] });
  }
  return artifacts;
}

function fromNpm(spec: string, context: Acquisition): Promise<Artifact[]> {
  const { host, store, signal } = context;
  return store.withScratch(async (scratch) => {
    const progress = new Progress((event) => host.emit(event), 'running npm install', 'items');
    const installed = await progress.during(installPackage(spec, { cwd: host.environment.cwd, scratch, signal }));
    return acquire({ type: 'folder', ...installed }, context);
  });
}

/** A `#` starts an alias, unless a local file has it in its name. */
function splitAlias(source: string, cwd: string): { place: string; alias?: string } {
  const at = source.lastIndexOf('#');
  if (at < 0 || existsSync(resolve(cwd, source))) return { place: source };
  const alias = source.slice(at + 1);
  if (/^[^/\0]+$/.test(alias) && alias !== '.' && alias !== '..') return { place: source.slice(0, at), alias };
  throw new TshellError('BAD_ALIAS', `"${alias}" in ${source} cannot be an alias.`, {
    remedy: 'After # put a plain file name, with no slash.',
  });
}

function fromNodes(kind: ArtifactKind, place: string, alias: string | undefined, { host }: Acquisition): Artifact {
  const nodePath = resolve('/', place.slice('local:'.length));
  const name = alias ?? basename(nodePath);
  const artifact = {
    kind,
    name,
    origin: `local:${nodePath}`,
    hash: null,
    size: 0,
    nodePath,
    unpacks: kind === 'archive',
  };
  if (!isOnYarn(host.environment.settings)) requireNodeFile(artifact, 'this machine');
  return artifact;
}

const isJarName = (name: string): boolean => /\.jar$/i.test(name);

/** Whether a local folder is one thing to ship, and not just a way to name the jars or archives in it. */
function isShippedWhole(kind: ArtifactKind, folder: string): boolean {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return false;
  return kind !== 'jar' || !readdirSync(folder).some(isJarName);
}

async function findSources(kind: ArtifactKind, place: string, { host, signal }: Acquisition): Promise<FileStatus[]> {
  const found = await storageOf(host).findFiles([place], { local: true, signal, emit: (event) => host.emit(event) });
  const files = kind === 'jar' && found.length > 1 ? found.filter(({ location }) => isJarName(location.path)) : found;
  if (files.length) return files;
  throw new TshellError('NOT_FOUND', `There is no ${kind} in ${place}.`);
}

async function fromSource(kind: ArtifactKind, source: string, context: Acquisition): Promise<Artifact[]> {
  const { host, signal } = context;
  const { cwd } = host.environment;
  if (kind === 'jar' && looksLikeCoordinates(source) && !existsSync(resolve(cwd, source)))
    return fromMaven([source], context);
  const { place, alias } = splitAlias(source, cwd);
  if (place.startsWith('local:')) return [fromNodes(kind, place, alias, context)];
  const storage = storageOf(host);
  const { scheme, path } = storage.locate(place, { local: true });
  if (scheme === 'file' && isShippedWhole(kind, path)) {
    return [await fromFolder({ kind, name: alias ?? basename(path), origin: path }, path, context)];
  }
  const files = await findSources(kind, place, context);
  if (alias && files.length > 1) {
    throw new TshellError('BAD_ALIAS', `${place} matches ${files.length} files, and #${alias} can name only one.`);
  }
  const artifacts = [];
  for (const { location, size } of files) {
    const origin = location.scheme === 'file' ? location.path : formatLocation(location);
    const name = alias ?? baseName(location);
    if (!name) throw new TshellError('BAD_ALIAS', `${origin} has no file name.`, { remedy: 'Add one: URL#NAME' });
    const content = { chunks: storage.read(location, { signal }), size };
    const isInHdfs = HDFS_SCHEMES.includes(location.scheme) && isOnYarn(host.environment.settings);
    const wanted = { kind, name, origin, unpacks: kind === 'archive', ...(isInHdfs && { inHdfs: location }) };
    artifacts.push(await take(wanted, content, context));
  }
  return artifacts;
}

/** With a position, the name of an added jar means that jar, unless it is also the path that the jar was read from. */
function jarToMove(name: string, { host, present }: Acquisition): Artifact | undefined {
  const path = resolve(host.environment.cwd, name);
  return present.find((jar) => jar.kind === 'jar' && jar.name === name && !(jar.origin === path && existsSync(path)));
}

export async function acquire(request: AddRequest, context: Acquisition): Promise<Artifact[]> {
  if (request.type === 'folder') {
    const { kind, name, folder, origin = folder, meta } = request;
    return [{ ...(await fromFolder({ kind, name, origin }, folder, context)), meta }];
  }
  const artifacts: Artifact[] = [];
  if (request.type === 'npm') {
    for (const spec of request.packages) artifacts.push(...(await fromNpm(spec, context)));
    return artifacts;
  }
  if (request.type === 'packages') artifacts.push(...(await fromMaven(request.coordinates, context)));
  else {
    for (const source of request.sources) {
      const moved = request.position && jarToMove(source, context);
      artifacts.push(...(moved ? [moved] : await fromSource(request.kind, source, context)));
    }
  }
  return artifacts.map((artifact) => ({ ...artifact, position: request.position }));
}
