/** An executor's end of a transfer. Content is fetched once, from HDFS or the driver, and kept only if its hash is right. */

import { join } from 'node:path';
import { messageOf, TshellError } from '../errors/error.ts';
import type { Rpc } from '../net/rpc.ts';
import type { ExecutorHost } from '../plan/hosts.ts';
import type { Location } from '../storage/file-system.ts';
import { storageOf } from '../storage/storage.ts';
import { type Artifact, blobService, type Installed, installerService, type Snapshot, shortHash } from './artifact.ts';
import { sharedRun } from './shared-run.ts';
import { type Blob, requireNodeFile, Store } from './store.ts';

export interface Installer {
  install(snapshot: Snapshot): Promise<Installed>;
}

/** Small enough that heartbeats and results are not held up behind a piece; several are in flight to hide latency. */
const PIECE_BYTES = 2 ** 20;
const PIECES_IN_FLIGHT = 4;

async function* pull(driver: Rpc, { hash, size }: Blob): AsyncIterable<Uint8Array> {
  const pieces: Promise<Uint8Array>[] = [];
  for (let offset = 0; offset < size; offset += PIECE_BYTES) {
    const piece = driver.call(blobService, 'read', { hash, offset, length: Math.min(PIECE_BYTES, size - offset) });
    // Each is awaited in its turn, unless an earlier one has failed.
    piece.catch(() => {});
    if (pieces.push(piece) === PIECES_IN_FLIGHT) yield await (pieces.shift() ?? piece);
  }
  for (const piece of pieces) yield await piece;
}

export function serveInstaller(host: ExecutorHost): Installer {
  const store = new Store(join(host.workDir, 'deps'), host.environment.settings);
  const fetched = new Map<string, Promise<Blob>>();
  const machine = `executor ${host.info.id} (${host.info.host})`;

  const fromDriver = ({ name, size }: Artifact, hash: string): Promise<Blob> =>
    store.ingest(pull(host.driver, { hash, size }), (arrived) => {
      if (arrived.hash === hash) return;
      const hashes = `its hash is ${shortHash(arrived.hash)}, not ${shortHash(hash)}`;
      throw new TshellError('TRANSFER_DAMAGED', `${name} arrived damaged on ${machine}: ${hashes}.`, {
        remedy: "The driver's copy was changed after it was added. Add the file again.",
      });
    });

  const fromHdfs = async (location: Location, { hash, size }: Blob): Promise<Blob> =>
    store.ingest(storageOf({ environment: host.environment }).read(location, { end: size }), (arrived) => {
      if (arrived.hash !== hash) throw new Error('it has changed since it was added');
    });

  /** The driver's copy is what was added; the file in HDFS only spares sending it, and may since have changed or gone. */
  async function fetch(artifact: Artifact, hash: string): Promise<Blob> {
    const { inHdfs, origin, size } = artifact;
    if (inHdfs) {
      try {
        const blob = await fromHdfs(inHdfs, { hash, size });
        process.stderr.write(`Read ${origin} from HDFS\n`);
        return blob;
      } catch (error) {
        process.stderr.write(`Asking the driver for ${origin}: ${messageOf(error)}\n`);
      }
    }
    return fromDriver(artifact, hash);
  }

  async function install(snapshot: Snapshot): Promise<Installed> {
    for (const artifact of snapshot.artifacts) {
      const { hash } = artifact;
      if (hash === null) requireNodeFile(artifact, machine);
      else await sharedRun(fetched, hash, () => fetch(artifact, hash));
    }
    return store.install(snapshot);
  }

  host.driver.serve(installerService, { install });
  host.onTaskThread((link) => link.serve(installerService, { install }));
  return { install };
}
