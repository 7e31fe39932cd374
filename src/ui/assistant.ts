/** Asks the shell for completions and signatures, and drops the answers that come too late. No key waits for one. */
import type { ShellConnection, ShellEvent } from '../shell/protocol.ts';
import { callAround } from './editor/brackets.ts';
import type { TextBuffer } from './editor/buffer.ts';
import { offer } from './editor/menu.ts';
import type { Editor } from './editor/state.ts';

/** A signature is asked for when typing pauses. */
const HINT_DELAY_MS = 150;

export class Assistant {
  /** Of the call around the cursor. */
  signature: string | undefined;
  /** The Tab that has had no answer yet. */
  asked: { readonly id: number; readonly buffer: TextBuffer; readonly at: number } | undefined;
  private call: string | undefined;
  private hintId: number | undefined;
  private lastId = 0;
  private pause: NodeJS.Timeout | undefined;

  constructor(private readonly connection: ShellConnection) {}

  complete({ text, cursor }: TextBuffer): void {
    this.asked = { id: ++this.lastId, buffer: { text, cursor }, at: Date.now() };
    this.connection.send({ type: 'complete', id: this.lastId, code: text, cursor });
  }

  /** To be told of every change to the text or the cursor. */
  follow({ text, cursor }: TextBuffer): void {
    clearTimeout(this.pause);
    if (this.asked && !text.startsWith(this.asked.buffer.text.slice(0, this.asked.buffer.cursor)))
      this.asked = undefined;
    const call = callAround({ text, cursor });
    if (call !== this.call) [this.call, this.signature, this.hintId] = [call, undefined, undefined];
    // The first request loads the type service. A dot is a sign that Tab is coming, so it is loaded from there.
    if (this.lastId === 0 && text[cursor - 1] === '.') {
      this.connection.send({ type: 'hint', id: ++this.lastId, code: text, cursor });
    }
    if (call === undefined) return;
    this.pause = setTimeout(() => {
      this.hintId = ++this.lastId;
      this.connection.send({ type: 'hint', id: this.hintId, code: text, cursor });
    }, HINT_DELAY_MS).unref();
  }

  /** Returns the editor, with the completions in it if that is what the event brings. */
  receive(event: ShellEvent, editor: Editor): Editor {
    if (event.type === 'hint' && event.id === this.hintId) this.signature = event.signature ?? undefined;
    if (event.type !== 'completions' || event.id !== this.asked?.id) return editor;
    const { buffer } = this.asked;
    this.asked = undefined;
    return offer(editor, buffer, event);
  }
}
