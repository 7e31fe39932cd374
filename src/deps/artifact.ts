/**
 * What the user has added to an application. The driver keeps the list and a copy of each item under its SHA-256; every
 * change makes a new snapshot, and a job runs against the snapshot it started with. Executors pull what they lack.
 */
import { defineService } from '../net/rpc.ts';
import type { Location } from '../storage/file-system.ts';

export type FolderKind = 'module' | 'npm';
export type ArtifactKind = 'jar' | 'file' | 'archive' | FolderKind;

/** Where a jar stands against the cluster's jars. Without one, `userClassPathFirst` decides. */
export type Position = 'first' | 'last';

export interface Artifact {
  readonly kind: ArtifactKind;
  /** The alias, or else the file's name. */
  readonly name: string;
  /** SHA-256 in hex. `null` for `local:`, which is never read by way of the driver. */
  readonly hash: string | null;
  readonly size: number;
  /** The path, URL or Maven coordinates, with no password in it. */
  readonly origin: string;
  /** The content is an archive, and what tasks see is the folder that it unpacks to. */
  readonly unpacks?: boolean;
  /** For `local:`: where the file is on every node. */
  readonly nodePath?: string;
  /** For a file in HDFS: where executors try to read it before they ask the driver. */
  readonly inHdfs?: Location;
  readonly position?: Position;
  /** For a jar from Maven: the coordinates that the user asked for, which are or depend on this jar. */
  readonly requestedBy?: readonly string[];
  /** The shipper's own plain data. */
  readonly meta?: unknown;
}

export interface Snapshot<A extends Artifact = Artifact> {
  /** Grows with every change, and no two lists of an application share one. */
  readonly version: number;
  /** The version at which the classpath last changed. JVMs keep their loaded classes while it stays the same. */
  readonly classpathVersion: number;
  /** Jars of one position stand in classpath order. */
  readonly artifacts: readonly A[];
}

export type InstalledArtifact = Artifact & { readonly path: string };

/** A snapshot as it lies on one machine. */
export type Installed = Snapshot<InstalledArtifact>;

/** In a container's working folder, where YARN puts the jars of `yarn.jars` or `yarn.archive`. */
export const LIBRARIES_FOLDER = '__libs__';

export const NOTHING: Installed = { version: 0, classpathVersion: 0, artifacts: [] };

export interface FolderRequest {
  readonly kind: FolderKind;
  readonly name: string;
  /** On the driver's machine. */
  readonly folder: string;
  readonly origin?: string;
  readonly meta?: unknown;
}

export type AddRequest =
  /** A source is a path, a glob or a URL, with or without `#alias`; for jars, also coordinates or an added jar's name. */
  | {
      readonly type: 'sources';
      readonly kind: 'jar' | 'file' | 'archive';
      readonly sources: readonly string[];
      readonly position?: Position;
    }
  | { readonly type: 'packages'; readonly coordinates: readonly string[]; readonly position?: Position }
  /** Whatever `npm install` takes. */
  | { readonly type: 'npm'; readonly packages: readonly string[] }
  | ({ readonly type: 'folder' } & FolderRequest);

export interface Change {
  readonly outcome: 'added' | 'replaced' | 'moved' | 'unchanged' | 'removed';
  readonly artifact: Artifact;
}

export interface ChangeReport {
  readonly changes: readonly Change[];
  /** Executors that have the new snapshot already. */
  readonly executors: number;
}

/** Served by the driver to the user's thread. */
export const dependencyService = defineService<{
  add(request: AddRequest): ChangeReport;
  remove(name: string): ChangeReport;
  /** Waits for changes under way, and fails if the start-up dependencies did. */
  current(): Installed;
}>('dependencies');

/** The same for one program of a session. Its list starts as the session's, and is its own from its first change. */
export const programDependencyService = defineService<{
  add(input: { thread: number; request: AddRequest }): ChangeReport;
  remove(input: { thread: number; name: string }): ChangeReport;
  current(thread: number): Installed;
  forget(thread: number): void;
}>('programDependencies');

/** Served by an executor, to the driver and to its task threads. */
export const installerService = defineService<{ install(snapshot: Snapshot): Installed }>('installer');

/** Served by the driver to executors. */
export const blobService = defineService<{
  read(range: { hash: string; offset: number; length: number }): Uint8Array;
}>('blobs');

/** Besides jars, logging configurations and site files are on the classpath, where their libraries look for them. */
export const isOnClasspath = ({ kind, name }: Artifact): boolean =>
  kind === 'jar' || (kind === 'file' && /^(log4j2?\.(properties|xml)|logback\.xml|[\w-]+-site\.xml)$/.test(name));

export const shortHash = (hash: string): string => hash.slice(0, 12);
