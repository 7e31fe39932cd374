/** Everything Java on one side: its JVM, and the answers about its classpath. Loaded when first needed. */
import type { Installed, Snapshot } from '../../deps/artifact.ts';
import { messageOf } from '../../errors/error.ts';
import type { Handlers } from '../../net/rpc.ts';
import { ClassIndex } from '../classpath/class-index.ts';
import { findConflicts } from '../classpath/conflicts.ts';
import { describeEntry, fingerprintOf } from '../classpath/describe.ts';
import { effectiveClasspath } from '../classpath/entries.ts';
import { explain } from '../classpath/explain.ts';
import { isPlatformName, Linker, type PlatformReader } from '../classpath/linker.ts';
import { agreement, parseQuery, which } from '../classpath/which.ts';
import type { Explanation, Incident, Inspection, Launcher, LinkFailure } from '../protocol.ts';
import { Jvm, type JvmOptions } from './jvm.ts';
import { javaVersion } from './runtime.ts';

export interface StationOptions extends JvmOptions {
  install(snapshot: Snapshot): Promise<Installed>;
  remember(incident: Incident): void;
}

export class Station {
  readonly jvm: Jvm;
  private readonly java: Promise<number | null>;

  constructor(private readonly options: StationOptions) {
    this.jvm = new Jvm(options);
    this.java = javaVersion(options.side);
  }

  paths(installed: Installed): string[] {
    return effectiveClasspath(installed, this.options.side).map(({ path }) => path);
  }

  async launcher(): Promise<Launcher> {
    return { helper: await this.jvm.install(), tokenFile: this.options.side.tokenFile };
  }

  /** A failure to explain must not hide the error that was to be explained. */
  async explain(installed: Installed, failure: LinkFailure): Promise<Explanation> {
    const explanation = await this.withLinker(installed, true, (linker) => explain(failure, linker)).catch(
      (error: unknown): Explanation => ({ lines: [`The classpath could not be examined: ${messageOf(error)}`] }),
    );
    const { side, remember } = this.options;
    const error = `${failure.error}: ${failure.message}`;
    if (explanation.lines.length)
      remember({ ...explanation, side: side.id, error, classpathVersion: installed.classpathVersion });
    return explanation;
  }

  readonly inspection: Handlers<Inspection> = {
    classpath: async ({ snapshot }) => {
      const entries = [];
      for (const entry of effectiveClasspath(await this.options.install(snapshot), this.options.side)) {
        entries.push(await describeEntry(entry));
      }
      return { java: await this.java, entries };
    },

    fingerprint: async ({ snapshot }) => {
      const entries = effectiveClasspath(await this.options.install(snapshot), this.options.side);
      return `${await this.java} ${fingerprintOf(entries)}`;
    },

    which: async ({ snapshot, query: text }) => {
      const installed = await this.options.install(snapshot);
      const query = parseQuery(text);
      return this.withLinker(installed, isPlatformName(query.name), async (linker) => {
        const { lines, name, path } = await linker.settle(() => which(query, linker));
        // The driver's JVM is started for the purpose, so that there is always one to confirm the answer.
        if (this.options.side.id === 'driver')
          await this.jvm
            .start()
            .then((jvm) => jvm.order('platform', '-'))
            .catch(() => {});
        const jvm = this.jvm.running();
        const url = await jvm?.order('locate', installed.classpathVersion, this.paths(installed), `${name}.class`);
        return { lines, jvm: jvm ? agreement(url as string | null, path, linker.isPlatform(name)) : null };
      });
    },

    conflicts: async ({ snapshot, options }, signal) =>
      this.withLinker(await this.options.install(snapshot), !options.only, (linker) =>
        findConflicts(linker, options, signal),
      ),
  };

  /** The JDK's own classes are read through the JVM. Without it, whatever looks like one of them is taken on trust. */
  private async withLinker<T>(
    installed: Installed,
    readsPlatform: boolean,
    use: (linker: Linker) => Promise<T>,
  ): Promise<T> {
    const java = await this.java;
    const readPlatform: PlatformReader = async (name) =>
      (await (await this.jvm.start()).order('platform', `${name}.class`)) as Buffer | null;
    // The JVM starts while the jars are indexed. The linker meets a failure when it asks for itself.
    if (java && readsPlatform) readPlatform('java/lang/Object').catch(() => {});
    const index = await ClassIndex.open(effectiveClasspath(installed, this.options.side), java);
    try {
      return await use(new Linker(index, java && readsPlatform ? readPlatform : undefined));
    } finally {
      index.close();
    }
  }
}
