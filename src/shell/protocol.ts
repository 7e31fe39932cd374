/**
 * The shell protocol. A front end (the ink prompt, or the plain runner for pipes) sends requests and draws events, and
 * knows nothing else of the session. Every message is plain data, so the same ones can cross a socket.
 */
import type { Display } from '../display/display.ts';
import type { DriverEvent } from '../plan/events.ts';

export type ShellRequest =
  /** Code or a `:command`. Cells run one at a time, in the order sent; `:jobs`, `:cancel` and `:output` do not wait. */
  | { readonly type: 'run'; readonly id: number; readonly code: string }
  /** Stops the running cell and its jobs, and ends the queued ones as interrupted. */
  | { readonly type: 'interrupt' }
  /** `cursor` is an index into `code`. Always answered, though a newer request may cut the answer short. */
  | { readonly type: 'complete'; readonly id: number; readonly code: string; readonly cursor: number }
  /** Asks for the signature of the call around the cursor. */
  | { readonly type: 'hint'; readonly id: number; readonly code: string; readonly cursor: number }
  /** Unless `hasFailed` says otherwise, an `exitCode` other than 0 ends the application as failed. */
  | { readonly type: 'quit'; readonly exitCode?: number; readonly hasFailed?: boolean };

export interface CellEnd {
  readonly outcome: 'ok' | 'failed' | 'interrupted';
  /** What the failure would make the command exit with. */
  readonly exitCode?: number;
}

export interface Completion {
  readonly text: string;
  /** Such as `method`, `variable`, `command`, `setting`, `file` or `folder`. */
  readonly kind: string;
  readonly detail?: string;
}

export type ShellEvent =
  | DriverEvent
  | { readonly type: 'cellStarted'; readonly id: number }
  /** What the cell's own code wrote; not always whole lines, and escape codes are still in it. */
  | { readonly type: 'print'; readonly stream: 'stdout' | 'stderr'; readonly text: string }
  /** A result, a table, a chart or an error. One can also come between cells, from a timer or a promise. */
  | { readonly type: 'display'; readonly display: Display }
  | ({ readonly type: 'cellEnded'; readonly id: number } & CellEnd)
  /** An item replaces `code.slice(from, cursor)`. */
  | { readonly type: 'completions'; readonly id: number; readonly from: number; readonly items: readonly Completion[] }
  | { readonly type: 'hint'; readonly id: number; readonly signature: string | null }
  /** From `:edit`: the front end opens `text` in the user's editor and runs what is saved. */
  | { readonly type: 'edit'; readonly text: string }
  /** The last event: the application has ended and been cleaned up. */
  | { readonly type: 'closed'; readonly exitCode: number };

export interface ShellConnection {
  send(request: ShellRequest): void;
  /** Events from before the first subscription are delivered to it. Returns a function that unsubscribes. */
  subscribe(listener: (event: ShellEvent) => void): () => void;
}
