/** The rows above the editor: a cell's unfinished line of output, the progress bars, and the cells typed ahead. */
import { escapeLine } from '../../display/escape.ts';
import { formatDuration } from '../../display/numbers.ts';
import { truncateStart } from '../../display/width.ts';
import type { Conversation } from '../conversation.ts';
import { PATIENCE_MS } from './pace.ts';
import { Line, oneLine, Spinner, type Surroundings, useSurroundings } from './parts.tsx';
import { activityProgress, type Progress, ProgressList, stageProgress } from './progress.tsx';

interface Doings {
  readonly printed?: string;
  readonly bars: readonly Progress[];
  readonly waiting?: string;
  readonly next?: string;
}

/** What the shell is waiting for, where no bar says so. */
function waitingFor(conversation: Conversation, now: number): string | undefined {
  const [since] = conversation.unfinished.values();
  if (conversation.leaving === 'now') return 'leaving';
  if (conversation.leaving === 'soon') return 'leaving after this · Ctrl-D: now';
  if (since === undefined || now - since < PATIENCE_MS) return undefined;
  if (conversation.isInterrupted) return 'cancelling';
  if (conversation.stages.length > 0 || conversation.activities.size > 0) return undefined;
  return `running ${formatDuration(now - since)} · Ctrl-C cancels`;
}

/** `undefined` when nothing is going on. */
export function doingsOf(conversation: Conversation, surroundings: Surroundings): Doings | undefined {
  const { columns, now } = surroundings;
  const { transcript, stages, activities, queued } = conversation;
  const bars = [
    ...stages.map((stage) => stageProgress(stage, surroundings)),
    ...[...activities.values()].map(activityProgress),
  ];
  // A line that is being redrawn with carriage returns shows as it last stood.
  const printed = transcript.isEmpty
    ? transcript.unfinished
        .slice(-columns * 2)
        .split('\r')
        .findLast(Boolean)
    : undefined;
  const [code] = queued.values();
  const next = code && `next${queued.size > 1 ? ` of ${queued.size}` : ''}: ${oneLine(code, columns)}`;
  const waiting = waitingFor(conversation, now);
  return printed || bars.length > 0 || waiting || next ? { printed, bars, waiting, next } : undefined;
}

export function Work({ printed, bars, waiting, next }: Doings) {
  const { theme, columns, height } = useSurroundings();
  return (
    <>
      {printed && <Line>{truncateStart(escapeLine(printed), columns - 1)}</Line>}
      <ProgressList items={bars} height={Math.max(1, height - [printed, waiting, next].filter(Boolean).length)} />
      {waiting && (
        <Line>
          <Spinner /> {theme.dim(waiting)}
        </Line>
      )}
      {next && <Line>{theme.dim(`  ${next}`)}</Line>}
    </>
  );
}
