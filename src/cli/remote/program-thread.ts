/** The entry of a program's thread in a host. Its context is the host's application, which is already running. */
import { workerData } from 'node:worker_threads';
import { resolveSettings } from '../../config/settings.ts';
import { addDependency } from '../../deps/client.ts';
import { provideModule, shipStartupModules } from '../../deps/modules/loader.ts';
import { screen } from '../../display/screen.ts';
import { exitCodes } from '../../errors/error.ts';
import { toReport } from '../../errors/report.ts';
import { ThreadLink } from '../../net/thread-link.ts';
import { currentThread } from '../../plan/current.ts';
import { Context } from '../../rdd/context.ts';
import { DriverLink } from '../../shell/cells/driver-link.ts';
import { errorDisplay } from '../../shell/cells/error-display.ts';
import { Output } from '../../shell/cells/output.ts';
import { ordersService, type ProgramThreadData } from '../../shell/remote/programs.ts';
import * as library from '../library.ts';
import { runProgram } from '../submit/run-program.ts';

const { firstId, ...ends } = workerData as ProgramThreadData;
const host = new ThreadLink(ends.host);
const output = new Output(host);
const link = new DriverLink(ends.driver, () => output.flush());
const { file, args, dependencies, ...orders } = host.callSync(ordersService, 'next', undefined);
const environment = { ...orders.environment, firstId };
const sc = new Context(environment, link);

provideModule('tshell', {
  ...library,
  createContext({ master, conf = {} }: library.ContextOptions = {}) {
    const values = Object.fromEntries(
      Object.entries({ ...conf, master: master ?? 'yarn' }).map(([name, value]) => [name, String(value)]),
    );
    const unmet = Object.entries(resolveSettings([{ source: 'code', values }]).settings)
      .filter(([name, { text }]) => name !== 'master' || !text.startsWith('yarn'))
      .filter(([name, { text }]) => sc.conf.get(name) !== text);
    const text = `The application was running before createContext(), so these have no effect: ${unmet.map(([name]) => name).join(', ')}. Give them as flags.`;
    if (unmet.length > 0) output.emit({ type: 'notice', level: 'warning', text });
    return sc;
  },
});

process.argv = [process.execPath, file, ...args];
Error.stackTraceLimit = 50;
output.captureStreams();
screen.show = (display) => output.emit({ type: 'display', display });
process.on('uncaughtException', (error) => {
  if (process.listenerCount('uncaughtException') > 1) return;
  screen.show(errorDisplay(error));
  process.exit(exitCodes[toReport(error).fault ?? 'job']);
});
// The thread ends, as a process would, when the program has nothing left to wait for.
host.unref();
link.unref();

for (const request of dependencies) addDependency(currentThread(), request);
shipStartupModules();
await runProgram(file, environment.cwd);
