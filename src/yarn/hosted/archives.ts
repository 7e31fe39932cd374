/** What a hosted driver needs besides Node, as two archives. They are packed once, and kept in the cache. */
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { cacheDir, packageRoot } from '../../config/layout.ts';
import { findPackage, layOut, manifestOf, stage } from '../../deps/modules/stage.ts';
import { finishHash, newHash } from '../staging/fingerprint.ts';
import { HOST_LINKS } from './plan.ts';

const digest = (value: unknown): string => finishHash(newHash().update(JSON.stringify(value)));

/** `stamp` changes whenever the content would. `fill` gives the folder to pack, and the names in it. */
async function cached(link: string, stamp: unknown, fill: (scratch: string) => [string, string[]]): Promise<string> {
  const folder = join(cacheDir(), 'hosted-v1', digest([packageRoot(), link]));
  const name = `${digest(stamp)}.tar`;
  if (existsSync(join(folder, name))) return join(folder, name);
  const scratch = join(folder, randomUUID());
  mkdirSync(scratch, { recursive: true });
  try {
    const [cwd, names] = fill(scratch);
    const file = join(scratch, name);
    await create({ cwd, file, follow: true, portable: true, noMtime: true }, names);
    for (const old of readdirSync(folder)) if (old.endsWith('.tar') && old !== name) rmSync(join(folder, old));
    renameSync(file, join(folder, name));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return join(folder, name);
}

/** Local files by the name of their link. */
export async function hostArchives(): Promise<Record<string, string>> {
  const root = packageRoot();
  const built = readdirSync(join(root, 'dist')).map((name) => [name, statSync(join(root, 'dist', name)).mtimeMs]);
  const layout = new Map(
    Object.keys(manifestOf(root).dependencies ?? {}).flatMap((name) => {
      const folder = findPackage(name, root);
      return folder ? [...layOut(name, folder)] : [];
    }),
  );
  const versions = [...layout].map(([place, folder]) => [place, manifestOf(folder).version]);
  return {
    [HOST_LINKS.build]: await cached(HOST_LINKS.build, built, () => [root, ['package.json', 'dist']]),
    [HOST_LINKS.packages]: await cached(HOST_LINKS.packages, versions, (scratch) => {
      stage(layout, scratch);
      return [scratch, ['node_modules']];
    }),
  };
}
