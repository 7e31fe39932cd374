/** The last row: how the start is going, and then where the shell runs and on what. */
import { escapeLine } from '../../display/escape.ts';
import { counted, formatBytes } from '../../display/numbers.ts';
import { widthOf } from '../../display/width.ts';
import type { ClusterStatus } from '../../plan/events.ts';
import { Line, Spinner, useSurroundings } from './parts.tsx';

/** Ways to put the status, longest first. */
function wordings({ master, phase, detail, applicationId, queue, executors, wanted, memoryMb }: ClusterStatus) {
  // A local run's id names nothing that the user could look up.
  const name = master.startsWith('local') ? master : (applicationId ?? master);
  const shortName = name.replace(/^application_\d+/, 'app…');
  const inQueue = queue && `queue ${queue}`;
  if (phase !== 'running') {
    const step = (phase === 'starting' && detail) || phase;
    return [[name, inQueue, step], [name, step], [shortName, step], [step]];
  }
  const count = executors < wanted ? `${executors} of ${counted(wanted, 'executor')}` : counted(executors, 'executor');
  const memory = formatBytes(memoryMb * 1024 * 1024);
  const terse = `${executors < wanted ? `${executors}/${wanted}` : executors} × ${memory}`;
  return [
    [name, inQueue, `${count} × ${memory}`],
    [name, queue, `${count} × ${memory}`],
    [name, queue, terse],
    [shortName, queue, terse],
    [shortName, terse],
  ];
}

export function Footer({ status }: { status: ClusterStatus | undefined }) {
  const { theme, columns } = useSurroundings();
  const texts = status ? wordings(status).map((parts) => escapeLine(parts.filter(Boolean).join(' · '))) : ['starting'];
  const text = texts.find((candidate) => widthOf(candidate) <= columns - 3) ?? texts[texts.length - 1];
  const marks = { starting: <Spinner />, running: theme.good('●'), failed: theme.bad('✗'), stopped: theme.dim('○') };
  return (
    <Line>
      {marks[status?.phase ?? 'starting']} {theme.dim(text)}
    </Line>
  );
}
