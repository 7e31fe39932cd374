/** A bar for each running stage and for each upload or download. In a narrow terminal the figures give way, last first. */
import { escapeLine } from '../../display/escape.ts';
import { formatBytes, formatDuration, grouped, rounded } from '../../display/numbers.ts';
import { fit, widest, widthOf } from '../../display/width.ts';
import type { Activity, StageProgress } from '../../plan/events.ts';
import { Line, Spinner, type Surroundings, useSurroundings } from './parts.tsx';

export interface Progress {
  readonly key: string;
  readonly label: string;
  /** From 0 to 1, where the end is known. */
  readonly share?: number;
  /** Ways to put the figures, longest first. */
  readonly figures: readonly string[];
}

const NARROW = 60;
const MIN_BAR = 6;
const MAX_BAR = 20;

export function stageProgress(stage: StageProgress, { now, columns }: Surroundings): Progress {
  const { jobId, stageId, name, done, total, startedAt } = stage;
  const elapsedMs = Math.max(1, now - startedAt);
  const count = `${grouped(done).padStart(grouped(total).length)}/${grouped(total)}`;
  const rate = `${rounded((done * 1000) / elapsedMs, 2)}/s`;
  const left = formatDuration(Math.max(1000, ((total - done) * elapsedMs) / done));
  const elapsed = formatDuration(elapsedMs);
  return {
    key: `stage ${jobId}.${stageId}`,
    label: escapeLine(columns < NARROW ? name : `stage ${stageId} ${name}`),
    share: total > 0 ? done / total : 1,
    figures:
      done > 0
        ? [
            `${count} tasks · ${rate} · ${left} left`,
            `${count} ${rate} ${left} left`,
            `${count} ${left} left`,
            `${count} ${left}`,
            count,
          ]
        : [`${count} tasks · ${elapsed}`, `${count} ${elapsed}`, count],
  };
}

export function activityProgress({ id, label, unit, done, total }: Activity): Progress {
  const amount = unit === 'bytes' ? formatBytes : grouped;
  const progress = { key: `activity ${id}`, label: escapeLine(label) };
  if (!total) return { ...progress, figures: [done > 0 ? amount(done) : ''] };
  const share = Math.min(1, done / total);
  return { ...progress, share, figures: [`${amount(done)} of ${amount(total)}`, `${Math.floor(share * 100)}%`] };
}

function ProgressLine({ progress, labelWidth }: { progress: Progress; labelWidth: number }) {
  const { theme, columns } = useSurroundings();
  const { label, share, figures } = progress;
  const room = columns - labelWidth - 5;
  // The bar's length depends on the terminal alone, so it does not jump as the figures change.
  const length = Math.max(MIN_BAR, Math.min(MAX_BAR, room - 36));
  const text = figures.find((candidate) => widthOf(candidate) <= room - length) ?? figures[figures.length - 1];
  const filled = Math.floor((share ?? 0) * length);
  const bar = theme.accent('━'.repeat(filled)) + theme.dim('─'.repeat(length - filled));
  return (
    <Line>
      <Spinner /> {share === undefined ? label : `${fit(label, labelWidth)} ${bar}`} {text}
    </Line>
  );
}

/** At most `height` rows; the last counts those left out. */
export function ProgressList({ items, height }: { items: readonly Progress[]; height: number }) {
  const { theme, columns } = useSurroundings();
  const visible = items.length > height ? items.slice(0, Math.max(1, height - 1)) : items;
  const labelWidth = Math.min(widest(visible.map(({ label }) => label)), Math.floor(columns * 0.4));
  return (
    <>
      {visible.map((progress) => (
        <ProgressLine key={progress.key} progress={progress} labelWidth={labelWidth} />
      ))}
      {visible.length < Math.min(items.length, height) && (
        <Line>{theme.dim(`  and ${items.length - visible.length} more`)}</Line>
      )}
    </>
  );
}
