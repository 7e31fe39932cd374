/**
 * CSV and JSON have too few types to give rows back as they were, so a save says what it wrote in its `_SUCCESS` file,
 * which other tools only test for. Reading that folder then needs no guess.
 */
import { baseName, child, formatLocation, parent } from '../storage/location.ts';
import type { Shape } from './shape.ts';
import { gather } from './source/input.ts';
import { badInput } from './source/problems.ts';
import type { PlanContext, SourceFile } from './source/source.ts';
import type { Table } from './table.ts';

export const SUCCESS = '_SUCCESS';
const VERSION = 1;
const MAX_BYTES = 16 * 2 ** 20;

export interface CsvManifest {
  readonly format: 'csv';
  readonly separator: string;
  readonly header: boolean;
  readonly escapeFormulas: boolean;
  readonly table: Table;
}

export type Manifest = CsvManifest | { readonly format: 'json'; readonly shape: Shape };

export const manifestBytes = (manifest: Manifest): Buffer =>
  Buffer.from(`${JSON.stringify({ tshell: VERSION, ...manifest })}\n`);

/** The manifest of these files, if they are all parts of one save in this format. */
export async function findManifest<F extends Manifest['format']>(
  format: F,
  files: readonly SourceFile[],
  { fs, open }: PlanContext,
): Promise<Extract<Manifest, { format: F }> | undefined> {
  const part = new RegExp(`^part-\\d+\\.${format}(\\.gz)?$`);
  if (!files.length || !files.every(({ location }) => part.test(baseName(location)))) return undefined;
  const folders = new Set(files.map(({ location }) => formatLocation(parent(location))));
  // A web server has no folders to look in.
  if (folders.size > 1 || files[0].location.scheme.startsWith('http')) return undefined;
  const status = await fs.stat(child(parent(files[0].location), SUCCESS));
  if (!status?.size || status.isDirectory || status.size > MAX_BYTES) return undefined;
  const input = open(status);
  const text = (await gather(input.read(0))).toString();
  // Hadoop's S3 committers write JSON of their own here.
  if (!text.startsWith('{"tshell":')) return undefined;
  const remedy = 'Empty that file to have the types detected instead.';
  let stored: { tshell: number } & Manifest;
  try {
    stored = JSON.parse(text);
  } catch {
    throw badInput(input.name, 'its description of the saved rows is damaged', remedy);
  }
  if (stored.tshell !== VERSION) throw badInput(input.name, 'a newer tshell wrote it', `Upgrade tshell. ${remedy}`);
  return stored.format === format ? (stored as Manifest as Extract<Manifest, { format: F }>) : undefined;
}
