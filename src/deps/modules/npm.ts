/** Installs a package with the user's own npm, so that their registry, proxy and credentials apply. */

import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { withoutLogins } from '../../config/describe.ts';
import { codeOf, TshellError } from '../../errors/error.ts';
import type { FolderRequest } from '../artifact.ts';
import { findPackage, layOut, manifestOf, type PackageMeta, platform, stage } from './stage.ts';

const FLAGS = ['--no-audit', '--no-fund', '--no-update-notifier', '--install-links', '--save-prod', '--loglevel=error'];

function failure(spec: string, error: unknown): TshellError {
  if (codeOf(error) === 'ENOENT') {
    return new TshellError('NO_NPM', `Cannot install ${spec}: there is no npm on the PATH.`, {
      fault: 'usage',
      remedy: 'Install npm, which comes with Node.',
    });
  }
  const lines = stripVTControlCharacters(String((error as { stderr?: string }).stderr))
    .split('\n')
    .map((line) => line.replace(/^npm (error|ERR!) ?/, '').trim())
    .filter((line) => line && !line.startsWith('A complete log'));
  return new TshellError(
    'NPM_FAILED',
    withoutLogins(`npm could not install ${spec}:\n${lines.slice(0, 12).join('\n')}`),
    {
      remedy: 'Nothing was changed.',
    },
  );
}

/** `spec` is anything that `npm install` takes. The result lies in `scratch`, and the user's folder is not touched. */
export async function installPackage(
  spec: string,
  { cwd, scratch, signal }: { cwd: string; scratch: string; signal: AbortSignal },
): Promise<FolderRequest> {
  const [project, folder] = [join(scratch, 'project'), join(scratch, 'staged')];
  mkdirSync(project, { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  if (existsSync(join(cwd, '.npmrc'))) symlinkSync(join(cwd, '.npmrc'), join(project, '.npmrc'));
  const isLocal = /^(file:|\.{0,2}\/|\.{1,2}$)/.test(spec) || /^[^:]*\.(tgz|tar(\.gz)?)$/.test(spec);
  const wanted = isLocal ? resolve(cwd, spec.replace(/^file:/, '')) : spec;
  const args = ['install', '--prefix', project, ...FLAGS, '--', wanted];
  await promisify(execFile)('npm', args, { cwd: project, signal, maxBuffer: 2 ** 26 }).catch((error: unknown) => {
    signal.throwIfAborted();
    throw failure(spec, error);
  });
  const [name] = Object.keys(manifestOf(project).dependencies ?? {});
  const root = name && findPackage(name, project);
  if (!root) throw new TshellError('NPM_FAILED', `npm installed nothing for "${withoutLogins(spec)}".`);
  stage(layOut(name, root), folder);
  const meta: PackageMeta = { version: manifestOf(root).version, platform };
  return { kind: 'npm', name, folder, origin: `npm:${name}@${meta.version}`, meta };
}
