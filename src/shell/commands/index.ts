/** Every `:command`, in the order that `:help` lists them. */
import { sqlCommand } from '../sql/command.ts';
import { classpathCommands } from './classpath.ts';
import { clusterCommands } from './cluster.ts';
import type { Command, ShellContext } from './command.ts';
import { confCommand } from './conf.ts';
import { dependencyCommands } from './dependencies.ts';
import { helpCommand } from './help.ts';
import { liveCommands } from './live.ts';
import { logsCommand } from './logs.ts';
import { npmCommand } from './npm.ts';
import { scriptCommands } from './scripts.ts';
import { shellCommands } from './shell.ts';
import { uiCommand } from './ui.ts';

export const commands: readonly Command<ShellContext>[] = [
  helpCommand,
  ...shellCommands,
  ...scriptCommands,
  ...liveCommands,
  sqlCommand,
  ...clusterCommands,
  logsCommand,
  uiCommand,
  confCommand,
  ...dependencyCommands,
  npmCommand,
  ...classpathCommands,
];
