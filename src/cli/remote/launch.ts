/** Starting an application whose driver runs in the cluster. */
import { readdirSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { serialize } from 'node:v8';
import { list } from '../../config/key.ts';
import { EXTENSIONS, isFile, modulePaths } from '../../deps/modules/resolve.ts';
import { interrupted, TshellError } from '../../errors/error.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import type { Environment } from '../../plan/hosts.ts';
import { Parcel } from '../../shell/remote/parcel.ts';
import { type Launched, launchHosted } from '../../yarn/hosted/client.ts';
import type { HostedPlan } from '../../yarn/hosted/plan.ts';
import { ENDING_SIGNALS } from '../signals.ts';
import { type Access, warn } from '../yarn-access.ts';

const FILE_SETTINGS = ['jars', 'files', 'archives'].flatMap((name) => [name, `yarn.dist.${name}`]);

export const note = (text: string): void => void process.stderr.write(`tshell: ${text}\n`);

/** Puts the local files that the settings name into the parcel. `place` turns a path here into the one to use there. */
export async function withFilesPacked(environment: Environment, parcel: Parcel, place: (path: string) => string) {
  const settings = { ...environment.settings };
  for (const name of FILE_SETTINGS.filter((each) => settings[each])) {
    const sources: string[] = [];
    for (const source of list(settings[name].text)) {
      const path = await parcel.addSource(source);
      if (!path && /^(file:|[^:]*$)/.test(source)) {
        throw new TshellError('NOT_FOUND', `There is no file ${source} (from ${settings[name].source}).`, {
          fault: 'usage',
        });
      }
      sources.push(path ? place(path) : source);
    }
    settings[name] = { ...settings[name], text: sources.join(',') };
  }
  const modules = modulePaths(environment);
  for (const path of modules) {
    const status = statSync(path, { throwIfNoEntry: false });
    const files = status?.isDirectory()
      ? readdirSync(path, { recursive: true }).map((name) => join(path, String(name)))
      : [path];
    for (const file of files) {
      if (EXTENSIONS.some((end) => file.endsWith(end)) && !relative(path, file).includes('node_modules'))
        parcel.addCode(file);
    }
  }
  if (settings.modules) settings.modules = { ...settings.modules, text: modules.map(place).join(',') };
  const providers = settings['security.credentials.providers'];
  if (providers) {
    const files = list(providers.text).map((file) => resolve(environment.cwd, file));
    for (const file of files.filter(isFile)) parcel.addCode(file);
    settings['security.credentials.providers'] = { ...providers, text: files.map(place).join(',') };
  }
  return { ...environment, settings };
}

/** Submits it, and runs `then`. A failure or a signal before that resolves leaves nothing behind. */
export async function launch<T>(
  { rm, environment }: Access,
  program: HostedPlan['program'],
  then: (launched: Launched) => Promise<T>,
): Promise<T> {
  const { cwd } = environment;
  const parcel = new Parcel(environment);
  if (program) parcel.addCode(program.file);
  const packed = await withFilesPacked(environment, parcel, (path) => `./${relative(cwd, path)}`);
  const controller = new AbortController();
  const abort = (): void => controller.abort(interrupted());
  let step = '';
  const progress = (detail: string): void => {
    const next = detail.replace(/\s*\d+%/, '');
    if (next !== step) note(next);
    step = next;
  };
  let launched: Launched | undefined;
  for (const name of ENDING_SIGNALS) process.on(name, abort);
  try {
    const content = { plan: { cwd, program }, parcel: serialize(parcel.pieces()) };
    launched = await launchHosted(rm, packed, content, { signal: controller.signal, progress, warning: warn });
    note(formatApplicationId(launched.id));
    const result = await then(launched);
    controller.signal.throwIfAborted();
    return result;
  } catch (error) {
    await launched?.discard('Its client gave up while it was starting.').catch(() => {});
    throw controller.signal.reason ?? error;
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, abort);
  }
}
