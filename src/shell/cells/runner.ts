/** Runs one cell at a time, code or `:command`, and shows its value or its error. */

import { setImmediate as nextTurn } from 'node:timers/promises';
import { printable, userGlobals } from '../../codec/code/realm.ts';
import { setting } from '../../config/settings.ts';
import type { Display } from '../../display/display.ts';
import { displayOf } from '../../display/tabulate.ts';
import { codeOf, exitCodes, interrupted, isTshellError } from '../../errors/error.ts';
import { registerSource } from '../../errors/frames.ts';
import type { ThreadLink } from '../../net/thread-link.ts';
import type { UserThread } from '../../plan/hosts.ts';
import type { Context } from '../../rdd/context.ts';
import { RDD } from '../../rdd/rdd.ts';
import type { ShellContext } from '../commands/command.ts';
import { commands } from '../commands/index.ts';
import { findCommand } from '../commands/look-up.ts';
import { isForcedStop } from '../interrupter.ts';
import type { CellEnd } from '../protocol.ts';
import { type PastCell, sessionService } from '../services.ts';
import { continuingLastValue, isCommand, LAST_VALUE } from '../syntax.ts';
import { adviceFor } from './advice.ts';
import type { DriverLink } from './driver-link.ts';
import { errorDisplay, withUserFramesOnly } from './error-display.ts';
import { Evaluator, type ModuleImporter, untilAborted } from './evaluator.ts';
import type { Output } from './output.ts';
import type { Source } from './parse.ts';
import type { Variables } from './variables.ts';

export interface RunnerParts {
  readonly sc: Context;
  readonly thread: UserThread & { readonly link: DriverLink };
  readonly hasPrompt: boolean;
  readonly session: ThreadLink;
  readonly output: Output;
  readonly variables: Variables;
  readonly importModule: ModuleImporter;
}

/** Tells completion that `_` now holds a command's result, of which it knows nothing. */
const UNTYPED_VALUE: PastCell = { code: 'undefined as any', declared: [], succeeded: true, hasValue: true };

export class Runner {
  private readonly evaluator: Evaluator;
  /** What `:save` writes: the cells that succeeded, but for the commands that only look at things. */
  private readonly transcript: string[] = [];
  private readonly declaringCells = new Map<string, string>();
  private running: { readonly id: number; readonly controller: AbortController } | undefined;
  private readonly entered: string[] = [];
  private cells = 0;

  constructor(private readonly parts: RunnerParts) {
    this.evaluator = new Evaluator(parts.variables, parts.importModule, (cell) => this.record(cell));
  }

  async run(id: number, code: string): Promise<CellEnd> {
    const { thread, output, variables } = this.parts;
    const controller = new AbortController();
    this.running = { id, controller };
    this.entered.push(code.trim());
    thread.link.beginCell();
    try {
      // From a turn of its own, so that stopping it by force cuts nothing else short.
      await nextTurn();
      await untilAborted(this.runCell(code, controller.signal), controller.signal);
      return { outcome: 'ok' };
    } catch (error) {
      if (controller.signal.aborted) return { outcome: 'interrupted', exitCode: exitCodes.interrupted };
      const display = errorDisplay(error);
      const remedy = display.remedy ?? adviceFor(display.message, variables);
      output.emit({ type: 'display', display: { ...display, remedy } });
      const isClusters = isTshellError(error) && error.fault === 'cluster';
      return { outcome: 'failed', exitCode: isClusters ? exitCodes.cluster : exitCodes.job };
    } finally {
      // A promise that the cell left rejected is reported in this turn, and so with the cell.
      await nextTurn();
      if (this.running?.id === id && !controller.signal.aborted) this.running = undefined;
    }
  }

  cancel(id: number): void {
    if (this.running?.id !== id || this.running.controller.signal.aborted) return;
    this.parts.output.isMuted = true;
    this.running.controller.abort(interrupted());
    this.parts.thread.link.cancelCell();
  }

  async abandon(id: number): Promise<void> {
    this.cancel(id);
    // This may have been called from inside the cell, while it waited for the session.
    await nextTurn();
    await nextTurn();
    if (this.running?.id !== id) return;
    this.evaluator.abandon();
    this.parts.thread.link.cancelBlockingCalls();
    this.parts.session.cancelBlockingCalls();
    this.parts.output.isMuted = false;
    this.running = undefined;
  }

  /** For an exception in a timer, or a rejection that nobody handled. */
  reportLate(error: unknown, what: string): void {
    if (codeOf(error) === 'INTERRUPTED' || isForcedStop(error)) return;
    const display = errorDisplay(error);
    const message = `${what} ${display.message.replace(/^Uncaught /, '')}`;
    this.parts.output.emit({ type: 'display', display: { ...display, message } });
  }

  private async runCell(code: string, signal: AbortSignal, place?: Omit<Source, 'code'>): Promise<void> {
    signal.throwIfAborted();
    if (!isCommand(code)) return this.present((await this.evaluate(code, signal, place)).value);
    const { command, argument } = findCommand(commands, code);
    const value = await command.run(argument, this.context(signal));
    if (command.isSaved !== false) this.transcript.push(code.trim());
    if (value !== undefined) this.parts.session.notify(sessionService, 'ran', UNTYPED_VALUE);
    this.present(value);
  }

  private async evaluate(typed: string, signal: AbortSignal, place?: Omit<Source, 'code'>) {
    const code = continuingLastValue(typed.replace(/\r\n?/g, '\n'));
    const source = { code, ...(place ?? { file: `<cell${++this.cells}>`, firstLine: 1 }) };
    if (!place) registerSource(source.file, code);
    return (await this.evaluator.evaluate(source, signal)) ?? { value: undefined };
  }

  private record(cell: PastCell): void {
    const { variables, session } = this.parts;
    session.notify(sessionService, 'ran', cell);
    for (const name of cell.declared) this.declaringCells.set(name, cell.code);
    if (!cell.succeeded) return;
    if (cell.code.trim()) this.transcript.push(cell.code.replace(/^\s*\n|\s+$/g, ''));
    const name = cell.declared.at(-1);
    if (name) Reflect.set(userGlobals(), LAST_VALUE, variables.holderOf(name)[name]);
  }

  private present(value: unknown): void {
    if (value === undefined) return;
    const { variables, thread, output } = this.parts;
    Reflect.set(userGlobals(), LAST_VALUE, value);
    // `import _ from 'lodash'` keeps its name.
    if (!variables.has('_')) Reflect.set(userGlobals(), '_', value);
    const display: Display =
      value instanceof RDD
        ? { kind: 'text', style: 'plain', text: value.toDebugString() }
        : displayOf(printable(value), setting(thread.environment.settings, 'shell.maxRows'));
    const isInspected = display.kind === 'text' && display.style === 'value';
    output.emit({
      type: 'display',
      display: isInspected ? { ...display, text: withUserFramesOnly(display.text) } : display,
    });
  }

  private context(signal: AbortSignal): ShellContext {
    const { sc, thread, session, output, variables } = this.parts;
    const show = (display: Display): void => output.emit({ type: 'display', display });
    return {
      sc,
      thread,
      session,
      signal,
      driver: thread.link,
      taskOutput: (isOn) => session.callSync(sessionService, 'taskOutput', isOn),
      commands,
      transcript: this.transcript,
      entered: this.entered,
      hasPrompt: this.parts.hasPrompt,
      declaringCell: (name) => (variables.has(name) ? this.declaringCells.get(name) : undefined),
      show,
      say: (text) => show({ kind: 'text', style: 'plain', text }),
      evaluate: (code) => this.evaluate(code, signal),
      runCell: (code, place) => this.runCell(code, signal, place),
      variables: () => variables.all(),
      reset: () => {
        variables.reset();
        this.transcript.length = 0;
        session.notify(sessionService, 'reset', undefined);
      },
    };
  }
}
