/**
 * The prompt on a capable terminal. Keys go through the editor, events through the conversation, and either only marks the
 * screen as out of date. It is painted at once after a key, and otherwise at a steady pace.
 */
import { colorTheme, monochromeTheme } from '../display/theme.ts';
import type { ShellConnection, ShellEvent } from '../shell/protocol.ts';
import { Assistant } from './assistant.ts';
import { Conversation } from './conversation.ts';
import { atEnd } from './editor/buffer.ts';
import { press, type Request, remember } from './editor/editor.ts';
import { change, type Editor, newEditor } from './editor/state.ts';
import type { FrontEnd, Host } from './front-end.ts';
import type { Key } from './terminal/keys.ts';
import { Terminal } from './terminal/terminal.ts';
import { drawEditor, echoCell, textWidth } from './view/code.ts';
import type { View } from './view/frame.tsx';
import { PATIENCE_MS, SPINNER_STEP_MS } from './view/pace.ts';

const FRAME_MS = 25;
/** Characters of scrollback in a frame. An echo queues behind them, so there are fewer while someone is typing. */
const SLICE = 65_536;
const SLICE_WHILE_TYPING = 4096;
const TYPING_MS = 1000;

/** Loading ink takes as long as all the rest of the start, so the first frames are the editor alone. */
function drawFirstFrame({ editor, conversation, columns, rows, theme }: View) {
  return drawEditor(editor, { columns, height: Math.max(1, rows - 1), isBusy: conversation.isBusy, theme });
}

export class InkPrompt implements FrontEnd {
  readonly conversation: Conversation;
  private readonly color = !process.env.NO_COLOR;
  private readonly theme = this.color ? colorTheme : monochromeTheme;
  private readonly terminal: Terminal;
  private readonly assistant: Assistant;
  private editor: Editor;
  private draw = drawFirstFrame;
  /** Shown until the next key. */
  private answer: string | undefined;
  private lastKeyAt = -Infinity;
  private lastPaintAt = -Infinity;
  private due: { readonly at: number; readonly timer: NodeJS.Timeout } | undefined;

  constructor(
    connection: ShellConnection,
    private readonly host: Host,
  ) {
    const { theme, color } = this;
    const columns = () => this.terminal.size.columns;
    this.conversation = new Conversation(connection, { theme, color, columns, echo: (code) => echoCell(code, theme) });
    this.assistant = new Assistant(connection);
    this.terminal = new Terminal({
      key: (key) => this.press(key),
      damaged: () => this.paintIn(0),
      stray: (text) => {
        this.conversation.transcript.print(text);
        this.paintSoon();
      },
      hungUp: () => host.hungUp(),
      exiting: () => this.close(),
    });
    this.editor = newEditor(this.conversation.loadHistory());
  }

  open(): void {
    this.terminal.open();
    this.paint();
    void import('./view/frame.tsx').then(({ drawFrame }) => {
      this.draw = drawFrame;
      this.paintIn(0);
    });
  }

  close(): void {
    clearTimeout(this.due?.timer);
    this.conversation.transcript.endLine();
    this.terminal.close(this.conversation.transcript.take(Infinity));
  }

  receive(event: ShellEvent): void {
    const { asked } = this.assistant;
    this.editor = this.assistant.receive(event, this.editor);
    if (event.type === 'completions' && event.id === asked?.id && event.items.length === 0) {
      this.answer = 'no completions';
    }
    this.paintSoon();
  }

  /** Stops whatever is going on, and keeps the half-typed line. With nothing going on, clears the line. */
  interrupt(): void {
    const { conversation, editor } = this;
    if (conversation.leaving === 'now') this.host.abandon();
    else if (conversation.isBusy) conversation.interrupt();
    else if (editor.text) this.editor = change(editor, atEnd(''));
    else if (conversation.stages.length > 0) this.answer = ':cancel stops background jobs';
    else if (conversation.transcript.isEmpty) this.answer = 'Ctrl-D or :quit leaves';
    conversation.transcript.hurry();
    this.paintIn(0);
  }

  lend<T>(use: () => Promise<T>): Promise<T> {
    this.paint();
    return this.terminal.lend(use);
  }

  submit(code: string): void {
    this.editor = { ...this.editor, history: remember(this.editor, code).history, recall: undefined };
    this.conversation.submit(code);
  }

  private press(key: Key): void {
    const { editor, request } = press(this.editor, key, textWidth(this.terminal.size.columns));
    this.editor = editor;
    this.answer = undefined;
    if (request) this.perform(request);
    // After Enter, the cell's output should come at full speed.
    this.lastKeyAt = request?.type === 'run' ? -Infinity : performance.now();
    this.assistant.follow(this.editor);
    this.paintIn(0);
  }

  private perform(request: Request): void {
    switch (request.type) {
      case 'run':
        this.conversation.submit(request.code);
        break;
      case 'complete':
        this.assistant.complete(this.editor);
        break;
      case 'interrupt':
        this.interrupt();
        break;
      case 'leave':
        this.conversation.leave();
        break;
      case 'clearScreen':
        this.terminal.clearScreen();
        break;
      case 'suspend':
        this.terminal.suspend();
        break;
      case 'editOutside':
        void this.host.edit(this.editor.text).then((text) => {
          if (text !== undefined) this.editor = change(this.editor, atEnd(text));
          this.paintIn(0);
        });
    }
  }

  private paintSoon(): void {
    this.paintIn(Math.max(0, this.lastPaintAt + FRAME_MS - performance.now()));
  }

  private paintIn(delayMs: number): void {
    const at = performance.now() + delayMs;
    if (!this.terminal.isOurs || (this.due && this.due.at <= at + 1)) return;
    clearTimeout(this.due?.timer);
    this.due = { at, timer: setTimeout(() => this.paint(), delayMs) };
  }

  private paint(): void {
    clearTimeout(this.due?.timer);
    this.due = undefined;
    if (!this.terminal.isOurs) return;
    const { conversation, editor, theme } = this;
    const { asked, signature } = this.assistant;
    const now = Date.now();
    const isTyping = performance.now() - this.lastKeyAt < TYPING_MS;
    const scrolled = conversation.transcript.take(isTyping ? SLICE_WHILE_TYPING : SLICE);
    const help = this.answer ?? (asked && now - asked.at > PATIENCE_MS ? 'completing…' : signature);
    this.terminal.paint(this.draw({ ...this.terminal.size, theme, now, editor, conversation, help }), scrolled);
    this.lastPaintAt = performance.now();
    if (!conversation.transcript.isEmpty) this.paintSoon();
    else if (asked || conversation.isChanging) this.paintIn(SPINNER_STEP_MS);
  }
}
