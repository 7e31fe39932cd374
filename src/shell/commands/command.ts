/** What a `:command` is. Commands run in the cells thread, so they may block on the driver as cells do. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { withHome } from '../../config/paths.ts';
import type { Display } from '../../display/display.ts';
import { TshellError } from '../../errors/error.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { ThreadLink } from '../../net/thread-link.ts';
import type { UserThread } from '../../plan/hosts.ts';
import type { Context } from '../../rdd/context.ts';

export interface CommandContext {
  readonly sc: Context;
  /** The environment, and the link to the driver. */
  readonly thread: UserThread;
  /** Aborts on Ctrl-C. Blocking calls on the link are cancelled without it. */
  readonly signal: AbortSignal;
  show(display: Display): void;
  /** Shows prose, in which escape codes are made harmless. */
  say(text: string): void;
  /** The value of TypeScript code, run among the user's variables. Boxed, because it may be a promise. */
  evaluate(code: string): Promise<{ value: unknown }>;
  /** The user's variables by name. */
  variables(): Map<string, unknown>;
}

/** All that a command may use if it is to run beside a cell, outside the cells thread. */
export interface LiveContext extends Pick<CommandContext, 'show' | 'say'> {
  readonly driver: Rpc;
  /** Switches what tasks print on or off, and says which it is. */
  taskOutput(isOn: boolean | undefined): boolean;
}

/** What the commands that work on the shell itself get besides. */
export interface ShellContext extends CommandContext, LiveContext {
  readonly session: ThreadLink;
  readonly commands: readonly Command<ShellContext>[];
  /** The cells that succeeded since the start or the last reset. */
  readonly transcript: readonly string[];
  /** Every cell of this session, whether or not it succeeded. */
  readonly entered: readonly string[];
  readonly hasPrompt: boolean;
  /** The code that gave a variable its present declaration. */
  declaringCell(name: string): string | undefined;
  /** Runs code or a command, which may stand in a file, and shows its value. */
  runCell(code: string, place?: { file: string; firstLine: number }): Promise<void>;
  reset(): void;
}

export interface Command<C = CommandContext> {
  /** Without the colon. */
  readonly name: string;
  /** What follows the name, such as `PATH [--first, --last]`. A command that has none takes no argument. */
  readonly usage?: string;
  /** One short line for the list that `:help` prints. */
  readonly summary: string;
  /** More lines, and an example, for `:help :name`. */
  readonly details?: string;
  /** What Tab offers after the name: one path or several on this machine, code, setting names, or these words. */
  readonly completes?: 'path' | 'paths' | 'code' | 'setting' | readonly string[];
  /** False for a command that `:save` leaves out, because running it again would change nothing. */
  readonly isSaved?: false;
  /**
   * `argument` is the rest of the cell, trimmed. What this returns or resolves to, unless `undefined`, is shown as a
   * cell's value is (an array of rows as a table) and becomes `_`. Throw to fail the cell.
   */
  run(argument: string, shell: C): unknown;
}

export const synopsis = ({ name, usage }: Pick<Command, 'name' | 'usage'>): string =>
  `:${name} ${usage ?? ''}`.trimEnd();

export function usageError(command: Pick<Command, 'name' | 'usage'>, problem: string): TshellError {
  return new TshellError('BAD_COMMAND', problem, { remedy: `Usage: ${synopsis(command)}` });
}

/** Splits an argument at white space. Single or double quotes around a word keep its spaces; `#alias` may follow them. */
export function wordsOf(argument: string): string[] {
  return [...argument.matchAll(/(?:"([^"]*)"|'([^']*)')(#\S+)?(?!\S)|\S+/g)].map(
    ([word, double, single, alias = '']) => (double ?? single ?? word) + alias,
  );
}

/** The whole argument is one path, so spaces need no quotes, though they may have them. */
export function pathOf(argument: string, cwd: string): string {
  const literal = resolve(cwd, argument);
  return existsSync(literal) ? literal : resolve(cwd, withHome(argument.replace(/^(["'])(.*)\1$/, '$2')));
}
