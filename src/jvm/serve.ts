/** Plugs Java into the driver or an executor. Until somebody uses it, this is a few handlers and nothing else. */
import { join } from 'node:path';
import type { Installer } from '../deps/installer.ts';
import type { Dependencies } from '../deps/serve.ts';
import { driverTokenFile } from '../hadoop/security/token-file.ts';
import type { Rpc } from '../net/rpc.ts';
import { eventService } from '../plan/events.ts';
import type { DriverHost, ExecutorHost } from '../plan/hosts.ts';
import { readHelper } from './host/helper.ts';
import { sideOf } from './host/side.ts';
import type { Station, StationOptions } from './host/station.ts';
import { classpathService, type Incident, inspectionService, jvmService, supportService } from './protocol.ts';

interface LazyStation {
  loaded?: Station;
  get(): Promise<Station>;
}

function lazyStation(options: StationOptions): LazyStation {
  const lazy: LazyStation = {
    async get() {
      const { Station } = await import('./host/station.ts');
      lazy.loaded ??= new Station(options);
      return lazy.loaded;
    },
  };
  return lazy;
}

function serveThread(link: Rpc, station: LazyStation): void {
  const sessions = new Set<string>();
  link.serve(jvmService, {
    async open(session, signal) {
      const { jvm } = await station.get();
      const pipes = await jvm.open(session);
      // A thread that went in the meantime has had its sessions ended already.
      if (signal.aborted && !sessions.has(session)) jvm.tell('end', session);
      sessions.add(session);
      return pipes;
    },
    opened: (session) => station.loaded?.jvm.opened(session),
    interrupt: (session) => station.loaded?.jvm.tell('interrupt', session),
    classpath: async (installed) => (await station.get()).paths(installed),
    launcher: async () => (await station.get()).launcher(),
    obituary: async (generation) => (await station.get()).jvm.obituary(generation),
    explain: async ({ installed, failure }) => (await station.get()).explain(installed, failure),
  });
  void link.closed.then(() => {
    for (const session of sessions) station.loaded?.jvm.tell('end', session);
    sessions.clear();
  });
}

export function serveDriverJvm(host: DriverHost, deps: Dependencies): void {
  let last: Incident | undefined;
  const remember = (incident: Incident): void => {
    last = incident;
  };
  const station = lazyStation({
    side: { ...sideOf(host.environment, 'driver'), tokenFile: driverTokenFile(host.workDir) },
    folder: join(host.workDir, 'jvm'),
    print: (stream, line) => host.emit({ type: 'output', output: { executorId: 'driver', stream, lines: [line] } }),
    install: () => deps.current(),
    helper: readHelper,
    remember,
  });
  const survey = async (signal: AbortSignal) => {
    const [{ Survey }, { inspection }] = await Promise.all([import('./host/survey.ts'), station.get(), deps.current()]);
    return new Survey(inspection, host.executors(), deps.snapshot(), signal);
  };
  serveThread(host.client, station);
  host.client.serve(classpathService, {
    classpath: async (_, signal) => (await survey(signal)).classpath(),
    which: async (query, signal) => (await survey(signal)).which(query),
    conflicts: async (options, signal) => (await survey(signal)).conflicts(options),
    why: () => (last ? { ...last, isOutdated: last.classpathVersion !== deps.snapshot().classpathVersion } : null),
  });
  host.onExecutor(({ rpc }) => rpc.serve(supportService, { helper: readHelper, remember }));
  host.onStop(() => station.loaded?.jvm.stop());
}

export function serveExecutorJvm(host: ExecutorHost, installer: Installer): void {
  const { driver, info } = host;
  const station = lazyStation({
    side: sideOf(host.environment, info.id),
    folder: join(host.workDir, 'jvm'),
    print: (stream, line) =>
      driver.notify(eventService, 'emit', { type: 'output', output: { executorId: info.id, stream, lines: [line] } }),
    install: installer.install,
    helper: () => driver.call(supportService, 'helper', undefined),
    remember: (incident) => driver.notify(supportService, 'remember', incident),
  });
  driver.serve(inspectionService, {
    classpath: async (input, signal) => (await station.get()).inspection.classpath(input, signal),
    fingerprint: async (input, signal) => (await station.get()).inspection.fingerprint(input, signal),
    which: async (input, signal) => (await station.get()).inspection.which(input, signal),
    conflicts: async (input, signal) => (await station.get()).inspection.conflicts(input, signal),
  });
  host.onTaskThread((link) => serveThread(link, station));
  host.onExit(() => station.loaded?.jvm.running()?.kill());
}
