/** The entry of a submitted program's process. */
import { closeSync, readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { adoptSettings } from '../../config/defaults.ts';
import { distFile } from '../../config/layout.ts';
import { provideModule, shipStartupModules } from '../../deps/modules/loader.ts';
import { exitCodes } from '../../errors/error.ts';
import { toReport } from '../../errors/report.ts';
import { errorDisplay } from '../../shell/cells/error-display.ts';
import { isForcedStop } from '../../shell/interrupter.ts';
import * as library from '../library.ts';
import { PlainPrinter } from '../plain-printer.ts';
import { ENDING_SIGNALS, killedBy } from '../signals.ts';
import { SETTINGS_FD } from './pipes.ts';
import { runProgram } from './run-program.ts';

adoptSettings(JSON.parse(readFileSync(SETTINGS_FD, 'utf8')));
closeSync(SETTINGS_FD);
process.argv.splice(1, 1);
Error.stackTraceLimit = 50;

provideModule('tshell', {
  ...library,
  createContext(options?: library.ContextOptions) {
    const context = library.createContext(options);
    shipStartupModules();
    return context;
  },
});

// Each of these leaves the matter to the program, if that has a handler of its own. Exiting ends open applications.
for (const name of ENDING_SIGNALS) {
  process.on(name, () => {
    if (process.listenerCount(name) === 1) process.exit(killedBy(name));
  });
}
process.on('uncaughtException', (error) => {
  if (process.listenerCount('uncaughtException') > 1 || isForcedStop(error)) return;
  new PlainPrinter().show(errorDisplay(error));
  process.exit(exitCodes[toReport(error).fault ?? 'job']);
});

const isExiting = new Int32Array(new SharedArrayBuffer(4));
process.on('exit', () => Atomics.store(isExiting, 0, 1));
const watcher = new Worker(distFile('program-watcher.js'), { execArgv: [], workerData: isExiting });
watcher.on('message', () => watcher.postMessage('Yes.')).unref();

await runProgram(process.argv[1], process.cwd());
