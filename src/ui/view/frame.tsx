/**
 * The live part of the screen. From the top: a cell's unfinished line of output, the progress bars, the cells typed
 * ahead, the editor, the menu or one line of help, and the footer. The rows are shared out so that the whole is always
 * lower than the terminal, since a row that has scrolled off cannot be redrawn.
 */
import { Box, renderToString, Text } from 'ink';
import type { ReactNode } from 'react';
import { escapeLine } from '../../display/escape.ts';
import { formatDuration } from '../../display/numbers.ts';
import { truncate, truncateStart } from '../../display/width.ts';
import type { Conversation } from '../conversation.ts';
import type { Editor } from '../editor/state.ts';
import type { Frame } from '../terminal/live-region.ts';
import { drawEditor } from './code.ts';
import { Footer } from './footer.tsx';
import { CompletionMenu } from './menu.tsx';
import { Line, Spinner, type Surroundings, SurroundingsContext, useSurroundings } from './parts.tsx';
import { activityProgress, ProgressList, stageProgress } from './progress.tsx';

export interface View extends Surroundings {
  readonly rows: number;
  readonly editor: Editor;
  readonly conversation: Conversation;
  /** A signature, or an answer to the last key. */
  readonly help: string | undefined;
}

/** Work that is over sooner than this shows no sign of waiting, which would only flash. */
export const PATIENCE_MS = 300;
const MAX_MENU_HEIGHT = 14;
const MAX_HELP_HEIGHT = 2;

/** What the shell is waiting for, where no bar says so. */
function waitingFor({ conversation, now }: View): string | undefined {
  const [since] = conversation.unfinished.values();
  if (conversation.leaving === 'now') return 'leaving · Ctrl-C to stop waiting';
  if (conversation.leaving === 'soon') return 'leaving after this · Ctrl-D: now';
  if (since === undefined || now - since < PATIENCE_MS) return undefined;
  if (conversation.isInterrupted) return 'cancelling';
  if (conversation.stages.length > 0 || conversation.activities.size > 0) return undefined;
  return `running ${formatDuration(now - since)} · Ctrl-C cancels`;
}

function Work({ view, height }: { view: View; height: number }) {
  const { theme, columns, conversation } = view;
  const { unfinished, isEmpty } = conversation.transcript;
  const waiting = waitingFor(view);
  const [next, ...later] = conversation.queued.values();
  const bars = [
    ...conversation.stages.map((stage) => stageProgress(stage, view)),
    ...[...conversation.activities.values()].map(activityProgress),
  ];
  // A line that is being redrawn with carriage returns shows as it last stood.
  const printed = isEmpty && /[^\r]*(?=\r*$)/.exec(unfinished.slice(-columns * 2))?.[0];
  const barHeight = Math.max(1, height - [printed, waiting, next].filter(Boolean).length);
  return (
    <>
      {printed && <Line>{truncateStart(escapeLine(printed), columns - 1)}</Line>}
      <ProgressList items={bars} height={barHeight} />
      {waiting && (
        <Line>
          <Spinner /> {theme.dim(waiting)}
        </Line>
      )}
      {next && (
        <Line>{theme.dim(`  next${later.length ? ` of ${later.length + 1}` : ''}: ${oneLine(next, columns)}`)}</Line>
      )}
    </>
  );
}

function oneLine(text: string, width: number): string {
  return truncate(escapeLine(text.replace(/\s+/g, ' ')), width);
}

function Help({ editor: { streak }, help, height }: { editor: Editor; help: string | undefined; height: number }) {
  const { theme, columns } = useSurroundings();
  if (streak?.type === 'menu' && height > 1) return <CompletionMenu menu={streak.menu} height={height} />;
  if (streak?.type === 'search') {
    const { query, failed } = streak.search;
    const label = failed ? theme.bad('no match in history:') : theme.accent('search history:');
    return <Line>{`  ${label} ${truncateStart(escapeLine(query), columns - 24)}`}</Line>;
  }
  if (!help) return null;
  return (
    <Box paddingLeft={2}>
      <Text>{theme.dim(oneLine(help, (columns - 2) * MAX_HELP_HEIGHT - Math.floor(columns / 4)))}</Text>
    </Box>
  );
}

export function drawFrame(view: View): Frame {
  const { theme, columns, editor, conversation, help } = view;
  const draw = (height: number, children: ReactNode): string[] => {
    if (height < 1) return [];
    const tree = (
      <SurroundingsContext value={view}>
        <Box flexDirection="column">{children}</Box>
      </SurroundingsContext>
    );
    const text = renderToString(tree, { columns });
    return text ? text.split('\n').slice(0, height) : [];
  };

  const height = Math.max(1, view.rows - 1);
  const footer = draw(height - 1, <Footer status={conversation.status} />);
  const workHeight = Math.floor(height / 3);
  const above = draw(workHeight, <Work view={view} height={workHeight} />);
  const rest = height - footer.length - above.length;
  const helpHeight = Math.min(MAX_MENU_HEIGHT, Math.floor((rest * 2) / 3));
  const below = draw(helpHeight, <Help editor={editor} help={help} height={helpHeight} />);
  const isBusy = conversation.isBusy || !conversation.transcript.isEmpty || conversation.leaving !== 'no';
  const { rows, cursor } = drawEditor(editor, { columns, height: rest - below.length, isBusy, theme });
  return { rows: [...above, ...rows, ...below, ...footer], cursor: { ...cursor, row: above.length + cursor.row } };
}
