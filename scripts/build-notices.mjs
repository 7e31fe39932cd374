// Writes the licences of the packages whose code is in the bundles, which those licences ask to travel with it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

function noticeOf(folder) {
  const read = (pattern) =>
    readdirSync(folder)
      .filter((file) => pattern.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  const { name, version, license, author } = JSON.parse(read(/^package\.json$/)[0]);
  const texts = read(/^(licen[cs]e|copying|notice)/i);
  if (!license && texts.length === 0) throw new Error(`${name} states no licence, so it cannot be bundled.`);
  // Some keep it at the end of their README, and some only name it.
  if (texts.length === 0) {
    const inReadme = /^(\(The MIT License\)|Copyright )[\s\S]*/m.exec(read(/^readme/i)[0] ?? '')?.[0];
    texts.push(
      inReadme ?? `By ${author?.name ?? author ?? 'its authors'}. The terms: https://spdx.org/licenses/${license}`,
    );
  }
  return [`## ${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n');
}

/** `metafiles` are esbuild's, with paths that start at `root`. */
export function buildNotices(outfile, root, metafiles) {
  const inputs = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = new Set([...folders].map((folder) => noticeOf(resolve(root, folder))));
  const lead = 'The files in this folder hold code from these packages, each under its own licence.';
  writeFileSync(outfile, `${[lead, ...[...notices].sort()].join('\n\n\n')}\n`);
}
