/**
 * A short cut for reads. To answer over HTTP, a DataNode reads the block from itself and copies it in pieces of 8 KB,
 * which costs it several times what sending the block does. So the usual file is read from the DataNodes' transfer
 * ports, and whatever is unusual or goes wrong is left to WebHDFS, which carries on from the same byte. It also knows
 * the other replicas, and reports a corrupt one.
 */
import { codeOf } from '../../errors/error.ts';
import { confText, type HadoopConf } from '../conf/values.ts';
import { Connection } from '../data-transfer/connection.ts';
import { readBlock } from '../data-transfer/read-block.ts';
import { type LocatedBlock, locateBlocks, type Progress } from './data-nodes.ts';
import type { Limits } from './http.ts';
import { usesKerberos } from './login.ts';
import type { Call, NameNodes } from './name-nodes.ts';

/** How much of a file is located by one call. */
const WINDOW_BYTES = 2 ** 30;
/** How long a transfer port that gave nothing is left alone. */
const SHUN_MS = 600_000;

/** The transfer port is spoken to without login or encryption, so the site must ask for neither. */
export const allowsDirectReads = (conf: HadoopConf): boolean =>
  !usesKerberos(conf) &&
  !confText(conf, 'dfs.data.transfer.protection') &&
  confText(conf, 'dfs.encrypt.data.transfer')?.toLowerCase() !== 'true' &&
  confText(conf, 'dfs.http.policy')?.toUpperCase() !== 'HTTPS_ONLY';

export class DirectReads {
  /** By `host:port`, until when. */
  private readonly shunned = new Map<string, number>();

  constructor(private readonly nameNodes: NameNodes) {}

  /** Gives what it can of the bytes up to `end`, and keeps `progress`. */
  async *read(call: Call, progress: Progress, end: number): AsyncGenerator<Buffer> {
    const limits = { timeoutMs: this.nameNodes.patience.timeoutMs, signal: call.signal };
    try {
      while (progress.offset < (progress.promisedEnd ?? end)) {
        const { offset } = progress;
        const { blocks, length } = await this.locate(call, offset, Math.min(end - offset, WINDOW_BYTES));
        if (blocks.length === 0) return;
        progress.promisedEnd ??= Math.min(end, length);
        for (const block of blocks) yield* this.readPart(block, progress, progress.promisedEnd, limits);
        if (progress.offset === offset) return;
      }
    } catch (error) {
      call.signal?.throwIfAborted();
      // WebHDFS would only wait for the NameNodes all over again.
      if (codeOf(error) === 'HDFS_UNREACHABLE') throw error;
    }
  }

  /** No blocks where they do not hold the file's bytes as they are, or where the file is still being written. */
  private async locate(call: Call, offset: number, length: number) {
    const [{ FileStatus: status }, { locatedBlocks, fileLength, isUnderConstruction }] = await Promise.all([
      this.nameNodes.call<{ FileStatus: { encBit?: boolean; ecBit?: boolean } }>({ ...call, op: 'GETFILESTATUS' }),
      locateBlocks(this.nameNodes, { ...call, query: { offset, length } }),
    ]);
    // The bits say that the file is in an encryption zone, and that it is erasure-coded.
    const isPlain = !status.encBit && !status.ecBit && !isUnderConstruction;
    return { blocks: isPlain ? locatedBlocks : [], length: fileLength };
  }

  private async *readPart(located: LocatedBlock, progress: Progress, end: number, limits: Limits) {
    const { startOffset, block, locations } = located;
    const [from, to] = [progress.offset - startOffset, Math.min(end - startOffset, block.numBytes)];
    if (from >= to) return;
    // The NameNode lists the nearest replica first. The ids of very old blocks are too large for JSON's numbers.
    const node = locations.find((it) => (this.shunned.get(`${it.hostName}:${it.xferPort}`) ?? 0) < Date.now());
    if (!node || from < 0 || !Number.isSafeInteger(block.blockId)) throw new Error('the block is out of reach');
    limits.signal?.throwIfAborted();
    const connection = new Connection(node.hostName, node.xferPort, limits);
    try {
      await connection.opened();
      for await (const chunk of readBlock(connection, located, from, to)) {
        progress.offset += chunk.length;
        yield chunk;
      }
    } catch (error) {
      const gaveNothing = progress.offset === startOffset + from && !limits.signal?.aborted;
      if (gaveNothing) this.shunned.set(`${node.hostName}:${node.xferPort}`, Date.now() + SHUN_MS);
      throw error;
    } finally {
      connection.close();
    }
  }
}
