import { loadSettings } from '../config/defaults.ts';
import { refuseSandboxedProgram } from '../config/sandbox.ts';
import { unusedNodeOptions } from '../config/unused.ts';
import { shipStartupModules } from '../deps/modules/loader.ts';
import { TshellError } from '../errors/error.ts';
import { ThreadLink } from '../net/thread-link.ts';
import { eventService } from '../plan/events.ts';
import { badArgument } from '../rdd/arguments.ts';
import { Context } from '../rdd/context.ts';
import { launchDriver } from '../rdd/launch.ts';
import { createEnvironment } from '../storage/environment.ts';
import { isClusterMode } from '../yarn/hosted/plan.ts';
import { PlainPrinter } from './plain-printer.ts';

export interface ContextOptions {
  /** `local[K]` or `yarn`; the same as the setting `master`. */
  readonly master?: string;
  /** Settings by name, with or without `spark.` or `tshell.`. They beat flags and the properties file. */
  readonly conf?: Readonly<Record<string, string | number | boolean>>;
}

/** Contexts that have not been stopped. One listener serves them all. */
const open = new Set<Context>();

function endAll(code: number): void {
  for (const context of open) context.end(code === 0 ? 'succeeded' : 'failed');
}

/**
 * Starts an application and returns at once; the first job waits for an executor. It ends with `sc.stop()`, or with the
 * program, which it does not keep running. What tasks print goes to stdout, and status and warnings to stderr.
 * @example const sc = createContext({ master: 'local[2]' }); sc.range(10).count(); sc.stop()
 */
export function createContext(options: ContextOptions = {}): Context {
  const { master, conf = {}, ...others } = options;
  if (typeof options !== 'object' || Object.keys(others).length)
    throw badArgument('createContext', '{ master, conf }', options);
  const entries = [...Object.entries(conf), ...(master === undefined ? [] : [['master', master]])];
  const values = Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
  const { settings, warnings } = loadSettings([{ source: 'code', values }]);
  refuseSandboxedProgram(settings);
  if (isClusterMode(settings)) {
    throw new TshellError(
      'BAD_SETTING',
      "A program's driver runs in the program itself, so it cannot be in cluster mode.",
      {
        fault: 'usage',
        remedy: "Use the master 'yarn', and leave submit.deployMode unset.",
      },
    );
  }
  warnings.push(...unusedNodeOptions(settings));
  const environment = createEnvironment(settings);
  const { worker, client } = launchDriver(environment);
  const link = new ThreadLink(client);
  const printer = new PlainPrinter();
  link.serve(eventService, { emit: (event) => printer.print(event) });
  for (const text of warnings) printer.print({ type: 'notice', level: 'warning', text });
  worker.unref();
  link.unref();
  const context = new Context(environment, link, () => {
    open.delete(context);
    if (!open.size) process.off('exit', endAll);
    link.close();
  });
  if (!open.size) process.on('exit', endAll);
  open.add(context);
  try {
    shipStartupModules();
  } catch (error) {
    context.end('failed');
    throw error;
  }
  return context;
}
