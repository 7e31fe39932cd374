/** The subcommands that look after a YARN cluster. Each takes `--conf` and the other flags that choose a cluster. */
import type { Command } from 'commander';
import { addClusterFlags, addFlags, collect, type Flags } from './flags.ts';
import type { HistoryFlags } from './history.ts';

/** `done` takes the exit code. */
export function addYarnCommands(program: Command, done: (exitCode: number) => void): void {
  const command = (name: string, description: string): Command =>
    program.command(name).description(description).allowExcessArguments(false);
  const onCluster = (name: string, description: string): Command => addClusterFlags(command(name, description));
  const tools = () => import('./yarn-tools.ts');

  onCluster('status <app>', "show YARN's report on an application").action(async (app: string, flags: Flags) =>
    done(await (await tools()).status(app, flags)),
  );
  onCluster('kill <app>', 'end an application').action(async (app: string, flags: Flags) =>
    done(await (await tools()).kill(app, flags)),
  );
  onCluster('logs <app>', "print the logs of an application's containers")
    .option('--container <id>', "only this one: a container's id, an executor's, or am")
    .option('--file <name>', 'this log and not stdout and stderr; may be repeated', collect)
    .option('--launch', 'the launch script, its environment and the localised files')
    .option('-f, --follow', 'keep printing until the application ends')
    .action(async (app: string, flags: Flags) => done(await (await import('./yarn-logs.ts')).logs(app, flags)));
  onCluster('cluster', 'show the nodes, what is free on them, and the queues')
    .option('--queue <queue>', 'only this queue')
    .action(async (flags: Flags) => done(await (await tools()).cluster(flags)));
  onCluster('clean', "remove dead applications' staging folders, and unused runtimes")
    .option('-n, --dry-run', 'only list them')
    .action(async (flags: Flags) => done(await (await tools()).clean(flags)));
  onCluster('history [dir]', 'serve the web pages of applications that wrote an event log')
    .option('--port <port>', 'listen here and not on history.ui.port, 18080; 0 for any')
    .option('--host <address>', 'listen here; 0.0.0.0 lets other machines in', '127.0.0.1')
    .action(async (dir: string | undefined, flags: HistoryFlags) =>
      done(await (await import('./history.ts')).serveHistory(dir, flags)),
    );
  addFlags(command('doctor', 'check that a shell would start on YARN with these flags')).action(async (flags: Flags) =>
    done(await (await import('./yarn-doctor.ts')).doctor(flags)),
  );
}
