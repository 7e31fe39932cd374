import type { ShellEvent } from '../shell/protocol.ts';
import type { Conversation } from './conversation.ts';

/** One of the two ways to hold a conversation at a terminal. `runPrompt` starts it, feeds it and ends it. */
export interface FrontEnd {
  readonly conversation: Conversation;
  open(): void;
  /** Called after the conversation has taken the event in. */
  receive(event: ShellEvent): void;
  /** Ctrl-C. */
  interrupt(): void;
  /** Runs something else on the terminal. */
  lend<T>(use: () => Promise<T>): Promise<T>;
  /** Runs a cell that was written elsewhere, as if it had been typed. */
  submit(code: string): void;
  /** Writes what is left of the transcript, and gives the terminal back. */
  close(): void;
}

/** What a front end can ask of `runPrompt`. */
export interface Host {
  /** Ends the prompt without waiting for the shell any longer. */
  abandon(): void;
  hungUp(): void;
  /** What the user saves in their editor, or `undefined` once the reason why not has been shown. */
  edit(text: string): Promise<string | undefined>;
}
