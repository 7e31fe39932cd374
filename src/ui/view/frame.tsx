/**
 * The live part of the screen: the work under way, the editor, help with what is being typed, and the footer. The rows
 * are shared out so that the whole is always lower than the terminal, since a row that has scrolled off cannot be redrawn.
 */
import { isDeepStrictEqual } from 'node:util';
import { Box, renderToString } from 'ink';
import type { FunctionComponent } from 'react';
import type { Theme } from '../../display/theme.ts';
import type { Conversation } from '../conversation.ts';
import type { Editor } from '../editor/state.ts';
import type { Frame } from '../terminal/live-region.ts';
import { drawEditor } from './code.ts';
import { Footer } from './footer.tsx';
import { Help } from './help.tsx';
import { SPINNER_STEP_MS } from './pace.ts';
import { type Surroundings, SurroundingsContext } from './parts.tsx';
import { doingsOf, Work } from './work.tsx';

export interface View {
  readonly theme: Theme;
  readonly columns: number;
  readonly rows: number;
  /** Milliseconds since the epoch. */
  readonly now: number;
  readonly editor: Editor;
  readonly conversation: Conversation;
  /** A signature, or an answer to the last key. */
  readonly help: string | undefined;
}

const MAX_HELP_HEIGHT = 14;

/** Draws a component as rows. ink takes milliseconds over that, so it is not asked again until something has changed. */
function drawer<P extends object>(Component: FunctionComponent<P>) {
  let last: { inputs: unknown; rows: string[] } | undefined;
  return (props: P | undefined, surroundings: Surroundings): string[] => {
    if (!props || surroundings.height < 1) return [];
    if (last && isDeepStrictEqual(last.inputs, [props, surroundings])) return last.rows;
    const text = renderToString(
      <SurroundingsContext value={surroundings}>
        <Box flexDirection="column">
          <Component {...props} />
        </Box>
      </SurroundingsContext>,
      { columns: surroundings.columns },
    );
    last = { inputs: [props, surroundings], rows: text ? text.split('\n').slice(0, surroundings.height) : [] };
    return last.rows;
  };
}

const [drawWork, drawHelp, drawFooter] = [drawer(Work), drawer(Help), drawer(Footer)];

export function drawFrame({ theme, columns, editor, conversation, help, ...view }: View): Frame {
  const { status, transcript, leaving } = conversation;
  const still = { theme, columns, now: 0 };
  const moving = { theme, columns, now: view.now - (view.now % SPINNER_STEP_MS) };
  const height = Math.max(1, view.rows - 1);

  const footer = drawFooter({ status }, { ...(status?.phase === 'running' ? still : moving), height: height - 1 });
  const third = { ...moving, height: Math.floor(height / 3) };
  const above = drawWork(doingsOf(conversation, third), third);
  const rest = height - footer.length - above.length;
  const streak = editor.streak?.type === 'menu' || editor.streak?.type === 'search' ? editor.streak : undefined;
  const helpHeight = Math.min(MAX_HELP_HEIGHT, Math.floor((rest * 2) / 3));
  const below = drawHelp(streak || help ? { streak, text: help } : undefined, { ...still, height: helpHeight });
  const isBusy = conversation.isBusy || !transcript.isEmpty || leaving !== 'no';
  const { rows, cursor } = drawEditor(editor, { columns, height: rest - below.length, isBusy, theme });
  return { rows: [...above, ...rows, ...below, ...footer], cursor: { ...cursor, row: above.length + cursor.row } };
}
