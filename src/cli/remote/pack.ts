/** Gathers what a hosted driver or a session's program starts with: its code, and what the settings name. */
import { readdirSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { setting } from '../../config/settings.ts';
import { EXTENSIONS, isFile, modulePaths } from '../../deps/modules/resolve.ts';
import { startupRequests } from '../../deps/startup.ts';
import { TshellError } from '../../errors/error.ts';
import type { Environment } from '../../plan/hosts.ts';
import { Parcel } from '../../shell/remote/parcel.ts';
import type { Shipment } from '../../shell/remote/protocol.ts';
import { addMaven, addNpm, findStandIns, type Watcher } from '../../shell/remote/stand-ins.ts';
import { note, warn } from '../yarn-access.ts';

function addModules(parcel: Parcel): void {
  for (const path of modulePaths(parcel.environment)) {
    const files = statSync(path, { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(path, { recursive: true }).map((name) => join(path, String(name)))
      : [path];
    for (const file of files) {
      if (EXTENSIONS.some((end) => file.endsWith(end)) && !relative(path, file).includes('node_modules'))
        parcel.addCode(file);
    }
  }
}

export async function pack(environment: Environment, file: string | undefined, signal: AbortSignal): Promise<Shipment> {
  const parcel = new Parcel(environment);
  const watcher: Watcher = { signal, notice: (level, text) => (level === 'info' ? note : warn)(text) };
  if (file) parcel.addCode(file);
  addModules(parcel);
  const providers = (setting(environment.settings, 'security.credentials.providers') ?? []).map((path) =>
    resolve(environment.cwd, path),
  );
  for (const path of providers.filter(isFile)) parcel.addCode(path);
  const standIns = await findStandIns(parcel, watcher);
  const requests = startupRequests(environment.settings);
  for (const request of requests) {
    if (request.type === 'packages') {
      standIns.sources.set(request.coordinates.join(), await addMaven(parcel, request.coordinates, watcher));
    }
    for (const spec of request.type === 'npm' ? request.packages : []) {
      standIns.npm.set(spec, await addNpm(parcel, spec, watcher));
    }
    for (const source of request.type === 'sources' ? request.sources : []) {
      const places = await parcel.addSource(source);
      standIns.sources.set(source, places);
      if (places.length > 0 || !/^(file:|[^:]*$)/.test(source)) continue;
      throw new TshellError('NOT_FOUND', `There is no file ${source} on this machine.`, {
        fault: 'usage',
        remedy: 'Write hdfs: before a path in HDFS, and local: before one that every node has.',
      });
    }
  }
  return { pieces: parcel.pieces, standIns, requests, modules: modulePaths(environment), providers };
}
