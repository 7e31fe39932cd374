/** How the session, on the main thread, and the cells thread talk to each other. */

import { defineService } from '../net/rpc.ts';
import type { LinkEnd } from '../net/thread-link.ts';
import type { Environment } from '../plan/hosts.ts';
import type { Command } from './commands/command.ts';
import type { CellEnd, Completion, ShellEvent } from './protocol.ts';

export interface CellsThreadData {
  readonly environment: Environment;
  readonly hasPrompt: boolean;
  readonly driver: LinkEnd;
  readonly session: LinkEnd;
}

/** What completion needs to know of a `:command`. */
export type CommandInfo = Pick<Command, 'name' | 'summary' | 'completes'>;

/** Code that has run, from which the types of the variables follow. */
export interface PastCell {
  readonly code: string;
  /** The variables it declared; fewer than its code says if it failed on the way. */
  readonly declared: readonly string[];
  readonly succeeded: boolean;
  /** Whether its last expression became `_`. */
  readonly hasValue: boolean;
}

export const cellsService = defineService<{
  run(cell: { id: number; code: string }): CellEnd;
  /** Asks a cell to stop. It also comes through the driver, which reaches a cell that is blocked on a job. */
  cancel(cell: { id: number }): void;
  /** Answers once the thread's event loop is free again and the cell is over. */
  abandon(cell: { id: number }): void;
  /** The properties of the value at `a.b.c`, found without running getters. */
  members(path: readonly string[]): Completion[];
  exit(): void;
}>('cells');

/** Served to every thread that runs the user's code. */
export const outputService = defineService<{
  emit(event: ShellEvent): void;
  /** Answers when everything emitted before it has been presented. */
  flush(): void;
}>('output');

export const sessionService = defineService<{
  ready(commands: readonly CommandInfo[]): void;
  ran(cell: PastCell): void;
  reset(): void;
  /** The running code has filled the heap, and is being stopped. */
  outOfMemory(): void;
  /** Switches what tasks print on or off, and says which it is. */
  taskOutput(isOn: boolean | undefined): boolean;
  typeOf(code: string): string;
  /** The signature, description and examples of an API name; `null` if there is no such name. */
  documentation(name: string): string | null;
  /** Ends the session, and the caller's thread with it. */
  quit(exitCode: number | undefined): void;
}>('session');
