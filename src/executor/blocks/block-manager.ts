/** An executor's blocks, and its way to those of the others. */
import { appendFileSync, rmSync } from 'node:fs';
import { collectGarbage } from '../../config/heap.ts';
import { codeOf, TshellError } from '../../errors/error.ts';
import { type Address, dial } from '../../net/channel.ts';
import type { Rpc } from '../../net/rpc.ts';
import { type BlockFilter, type BlockId, PARKED, serviceOfHolder, taskService } from '../../plan/executor-api.ts';
import type { Environment } from '../../plan/hosts.ts';
import { blockService, handOverService, type ShufflePiece, type ShuffleRead, storeService } from './api.ts';
import { CacheStore } from './cache-store.ts';
import { shuffleFile } from './files.ts';
import { MapIndex } from './map-output.ts';
import { type NodeService, ServiceConnection } from './node-service.ts';
import type { ParkingLot } from './parking-lot.ts';
import { ShuffleStore } from './shuffle-store.ts';
import { StoredOutputs } from './stored-outputs.ts';

export interface BlockManagerOptions {
  readonly executorId: string;
  readonly dirs: readonly string[];
  readonly memoryBytes: number;
  readonly secret: Uint8Array;
  readonly driver: Rpc;
  readonly environment: Environment;
  readonly timeoutMs: number;
  readonly nodeService?: NodeService;
}

/** Buffers are freed by the garbage collector, and this thread makes too little garbage of its own to start it. */
const COLLECT_AFTER_BYTES = 32 * 2 ** 20;

export class BlockManager {
  readonly shuffle: ShuffleStore;
  readonly cache: CacheStore;
  private parkingLot: Promise<ParkingLot> | undefined;
  private readonly stored = new StoredOutputs();
  private readonly peers = new Map<string, Promise<Rpc>>();
  private freedBytes = 0;

  constructor(private readonly options: BlockManagerOptions) {
    this.shuffle = new ShuffleStore(options.dirs, Boolean(options.nodeService?.port));
    this.cache = new CacheStore(options.dirs, options.memoryBytes, (bytes) => this.freed(bytes));
  }

  servePeer(rpc: Rpc): void {
    rpc.serve(blockService, {
      readShuffle: (read) => this.shuffle.read(read),
      readCache: (read) => this.cache.read(read, read.from),
    });
    rpc.serve(handOverService, {
      index: (block) => this.shuffle.indexOf(block).bytes,
      piece: ({ block, offset }) => this.shuffle.readFile(block, offset),
    });
  }

  serveThread(link: Rpc): void {
    const isOwn = (read: { executorId: string }): boolean => read.executorId === this.options.executorId;
    link.serve(blockService, {
      readShuffle: (read) => {
        if (read.executorId === PARKED)
          return this.openParkingLot().then((lot) => this.stored.read(read, lot.rangeOf(read.rddId)));
        const service = serviceOfHolder(read.executorId);
        if (service) return this.readFromService(service, read);
        return isOwn(read)
          ? this.shuffle.read(read)
          : this.ask(read, (peer) => peer.call(blockService, 'readShuffle', read));
      },
      readCache: (read) =>
        isOwn(read)
          ? this.cache.read(read, read.from)
          : this.ask(read, (peer) => peer.call(blockService, 'readCache', read)),
    });
    link.serve(storeService, {
      addShuffle: (block) => this.shuffle.add(block, MapIndex.of(block)),
      appendCache: (input) => this.cache.append(input),
      drop: (blocks) => this.drop(blocks),
    });
  }

  drop({ kind, ...filter }: BlockFilter): void {
    this[kind].drop(filter);
    this.stored.forget(filter.rddId);
  }

  async take(executorId: string, blocks: readonly BlockId[]): Promise<void> {
    for (const block of blocks) {
      const file = shuffleFile(this.options.dirs, block.taskId);
      try {
        const index = new MapIndex(
          await this.ask({ executorId }, (peer) => peer.call(handOverService, 'index', block)),
        );
        for (let offset = 0; offset < index.fileBytes; ) {
          const bytes = await this.ask({ executorId }, (peer) =>
            peer.call(handOverService, 'piece', { block, offset }),
          );
          appendFileSync(file, bytes);
          offset += bytes.length;
        }
        this.shuffle.add(block, index);
      } catch (error) {
        rmSync(file, { force: true });
        // A shuffle may be freed while it is being moved.
        if (codeOf(error) !== 'BLOCK_GONE') throw error;
      }
    }
  }

  async park(blocks: readonly BlockId[]): Promise<void> {
    await (await this.openParkingLot()).park(this.shuffle, blocks);
  }

  /** Removes whatever a task that did not succeed has left, finished or not. */
  dropTask(taskId: number): void {
    this.cache.drop({ taskId });
    this.shuffle.drop({ taskId });
    rmSync(shuffleFile(this.options.dirs, taskId), { force: true });
  }

  private async readFromService(address: Address, read: ShuffleRead): Promise<ShufflePiece | null> {
    const { nodeService, secret, timeoutMs } = this.options;
    const connection = new ServiceConnection(address, nodeService?.applicationId ?? '', secret, timeoutMs);
    return this.stored.read(read, (...range) => connection.read(...range)).finally(() => connection.close());
  }

  private openParkingLot(): Promise<ParkingLot> {
    const { driver, environment } = this.options;
    this.parkingLot ??= Promise.all([
      import('./parking-lot.ts'),
      driver.call(taskService, 'parkingLot', undefined),
    ]).then(([{ ParkingLot }, folder]) => new ParkingLot({ environment }, folder));
    return this.parkingLot;
  }

  private freed(bytes: number): void {
    const wasDue = this.freedBytes >= COLLECT_AFTER_BYTES;
    this.freedBytes += bytes;
    if (wasDue || this.freedBytes < COLLECT_AFTER_BYTES) return;
    setImmediate(() => {
      this.freedBytes = 0;
      collectGarbage();
    });
  }

  private async ask<R>({ executorId }: { executorId: string }, call: (peer: Rpc) => Promise<R>): Promise<R> {
    const { timeoutMs } = this.options;
    const peer = await this.connection(executorId);
    const giveUp = (): void => peer.close(new TshellError('UNREACHABLE', `No answer in ${timeoutMs / 1000} s.`));
    const timer = setTimeout(giveUp, timeoutMs);
    return call(peer).finally(() => clearTimeout(timer));
  }

  private connection(executorId: string): Promise<Rpc> {
    const known = this.peers.get(executorId);
    if (known) return known;
    const { driver, secret } = this.options;
    const opening = driver.call(taskService, 'locate', executorId).then((address) => {
      if (!address) throw new TshellError('UNREACHABLE', `Executor ${executorId} has gone.`);
      return dial(address, secret);
    });
    const forget = (): boolean => this.peers.delete(executorId);
    opening.then((peer) => peer.closed).then(forget, forget);
    this.peers.set(executorId, opening);
    return opening;
  }
}
