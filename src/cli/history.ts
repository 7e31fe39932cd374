/** `tshell history`: serves the event logs until it is told to stop. */
import { once } from 'node:events';
import { hostname } from 'node:os';
import { setting } from '../config/settings.ts';
import { isTshellError, messageOf, TshellError } from '../errors/error.ts';
import { formatLocation } from '../storage/location.ts';
import { storageOf } from '../storage/storage.ts';
import { serveOwn } from '../web/access.ts';
import { defaultLogFolder } from '../web/event-log.ts';
import { History } from '../web/history.ts';
import { configure } from './configure.ts';
import type { Flags } from './flags.ts';
import { ENDING_SIGNALS } from './signals.ts';
import { say, warn } from './yarn-access.ts';

export interface HistoryFlags extends Flags {
  readonly host: string;
  readonly port?: string;
}

export async function serveHistory(dir: string | undefined, { host, port, ...flags }: HistoryFlags): Promise<number> {
  const conf = [...(flags.conf ?? []), ...(port === undefined ? [] : [`history.ui.port=${port}`])];
  // With Hadoop's configuration, a path without a scheme means what it means to an application on YARN.
  const { environment, warnings } = await configure({ ...flags, conf, master: flags.master ?? 'yarn' }).catch(
    (error) => (flags.master || flags.minicluster ? Promise.reject(error) : configure({ ...flags, conf })),
  );
  warnings.forEach(warn);
  const { settings } = environment;
  const storage = storageOf({ environment });
  const named = dir ?? setting(settings, 'history.fs.logDirectory') ?? setting(settings, 'eventLog.dir');
  const folders = named
    ? [storage.locate(named)]
    : [...(environment.hadoop ? [true] : []), false].map((isOnYarn) => defaultLogFolder(storage, isOnYarn));
  if (named && !(await storage.stat(folders[0]))?.isDirectory) {
    throw new TshellError('NOT_FOUND', `There is no folder ${formatLocation(folders[0])}.`, {
      fault: 'usage',
      remedy: "Name the applications' eventLog.dir, with file:// if it is on this machine.",
    });
  }

  const history = new History(storage, folders);
  const first = setting(settings, 'history.ui.port');
  const address = { host, ports: { first, last: first }, portSetting: 'history.ui.port' };
  const server = await serveOwn(address, (visit) => history.page(visit)).catch((error) => {
    const reason = isTshellError(error) ? 'it is in use' : messageOf(error);
    const remedy = 'Choose another with --port or --host.';
    throw new TshellError('NO_FREE_PORT', `Cannot listen on ${host}:${first}: ${reason}.`, { fault: 'usage', remedy });
  });
  const reachable = (url: string): string => url.replace(/0\.0\.0\.0|\[::\]/, hostname());
  say(`Serving ${folders.map(formatLocation).join(' and ')} at ${reachable(server.url)}`);
  say(`Applications with view ACLs are shown only at ${reachable(server.urlWithKey)}`);
  await Promise.race(ENDING_SIGNALS.map((signal) => once(process, signal)));
  server.close();
  return 0;
}
