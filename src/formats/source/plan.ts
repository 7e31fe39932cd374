/** Turns what the user asked for into partitions. Runs on the driver. */
import { setting } from '../../config/settings.ts';
import type { DriverHost } from '../../plan/hosts.ts';
import type { SourcePlan } from '../../plan/io.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { Block, FileStatus } from '../../storage/file-system.ts';
import { formatLocation } from '../../storage/location.ts';
import { storageOf } from '../../storage/storage.ts';
import { folderTable } from './folders.ts';
import { inputFormat } from './formats.ts';
import { storedInput } from './input.ts';
import { badInput } from './problems.ts';
import { bestHosts, idealCuts, nearestCuts, pack, rangesBetween, sizing, weightOf } from './slices.ts';
import type { Notices, Slice, Source, SourceFile, SourceRequest, Split } from './source.ts';

/** Where a smaller file lies is not worth a call to the NameNode. */
const WORTH_LOCATING = 4 * 2 ** 20;

interface Piece extends Slice {
  readonly weight: number;
  readonly blocks: readonly Block[];
}

export function sourcePlan(
  label: string,
  source: Source,
  groups: readonly { hosts: readonly string[]; slices: readonly Slice[] }[],
): SourcePlan {
  const splits = groups.map(({ hosts, slices }, partition) => ({ hosts, spec: { partition, slices } satisfies Split }));
  return { label, shared: source, splits };
}

export async function planSource(
  id: number,
  { format: name, paths, options, defaultParallelism, keepsFilesApart }: SourceRequest,
  host: DriverHost,
  { notice, signal }: Notices & { signal: AbortSignal },
): Promise<SourcePlan> {
  const storage = storageOf(host);
  const { settings } = host.environment;
  const [format, found] = await Promise.all([
    inputFormat(name),
    storage.findFiles(paths, { signal, emit: (event) => host.emit(event) }),
  ]);
  const pipe = found.find(({ location, seekable }) => location.scheme === 'file' && !seekable);
  if (pipe) {
    const cause = 'it is a pipe or a device, and a source may be read more than once';
    throw badInput(formatLocation(pipe.location), cause, 'Copy it to a file first.');
  }
  const table = folderTable(format.folderColumns ? found : []);
  const folderColumns = format.folderColumns?.([...table.keys()], options) ?? [];
  const files = found.map(({ location, size }, i): SourceFile => {
    if (!folderColumns.length) return { location, size };
    return { location, size, folderValues: folderColumns.map((column) => table.get(column)?.[i]) };
  });
  const open = (file: SourceFile) => storedInput(storage, file, signal);
  const details = await format.prepare(files, options, { settings, fs: storage, folderColumns, open, notice });

  const maxBytes = setting(settings, 'files.maxPartitionBytes');
  // Spark gives even a small input two partitions. CSV and JSON get one, so that an error names the first bad line.
  const fewest = name === 'csv' || name === 'json' ? 1 : 2;
  const sizes = sizing(
    files.map(({ size }) => size),
    { partitions: options.partitions, defaultParallelism, fewest, maxBytes },
  );
  async function piecesOf(file: SourceFile, status: FileStatus): Promise<Piece[]> {
    const { size } = file;
    const ideal = size !== null && status.seekable ? idealCuts(size, status.blockSize, sizes) : [];
    const allowed = ideal.length ? await format.cuts(open(file)) : [];
    const cuts = allowed === 'anywhere' ? ideal : nearestCuts(ideal, allowed);
    const blocks = cuts.length || (size ?? 0) >= WORTH_LOCATING ? await storage.blocks(status, { signal }) : [];
    // A slice of a file that was cut is a partition of its own.
    const weight = cuts.length || keepsFilesApart ? Infinity : weightOf(size);
    return rangesBetween(cuts).map((range) => ({ ...range, file, weight, blocks }));
  }
  const pieces = await mapConcurrently([...files.keys()], (i) => piecesOf(files[i], found[i]));
  const groups = pack(pieces.flat(), sizes).map((group) => ({
    hosts: bestHosts(group),
    slices: group.map(({ file, start, end }) => ({ file, start, end })),
  }));
  // The user's own spelling of a path may hold a password.
  const first = files.length ? ` ${formatLocation(files[0].location)}` : '';
  const label = `${name}${first}${files.length > 1 ? ` and ${files.length - 1} more` : ''}`;
  return sourcePlan(label, { id, format: name, details, folderColumns }, groups);
}
