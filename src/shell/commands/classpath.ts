/** Commands that explain the classpath. */
import { codeOf } from '../../errors/error.ts';
import { classpathService, sideName } from '../../jvm/protocol.ts';
import { driverService } from '../../plan/driver-api.ts';
import type { UserThread } from '../../plan/hosts.ts';
import { classpathText, conflictsText, mergeFindings, whichText } from './classpath-text.ts';
import { type Command, type CommandContext, usageError } from './command.ts';

const EXECUTORS_WAIT_MS = 15_000;

/** Executors that are on their way belong in the answer, but a full queue must not hold it up for long. */
function awaitExecutors({ thread, say }: CommandContext): void {
  if (thread.link.callSync(driverService, 'status', undefined).phase !== 'starting') return;
  try {
    thread.link.callSync(driverService, 'waitForExecutors', { timeoutMs: EXECUTORS_WAIT_MS });
  } catch (error) {
    if (codeOf(error) === 'INTERRUPTED') throw error;
    say('Not all executors have arrived; this answer leaves those out.');
  }
}

/** One line on the conflicts that these jars are party to, if there are any. */
export function conflictLine({ link }: UserThread, names: readonly string[]): string | undefined {
  const findings = mergeFindings(link.callSync(classpathService, 'conflicts', { only: names }));
  const [first, ...more] = findings.filter(({ isMinor }) => !isMinor);
  return (
    first && `Conflict: ${first.jar} ${first.text}${more.length ? `, and ${more.length} more` : ''}. See :conflicts.`
  );
}

const classpath: Command = {
  name: 'classpath',
  summary: 'show the order of jars on the driver and on each executor',
  isSaved: false,
  run(_, shell) {
    awaitExecutors(shell);
    shell.say(classpathText(shell.thread.link.callSync(classpathService, 'classpath', undefined)));
  },
};

const which: Command = {
  name: 'which',
  usage: 'CLASS[#member]',
  summary: 'show the jar that a Java class comes from, and those that it hides',
  details: 'Example:\n  :which com.google.common.base.Stopwatch#createStarted',
  isSaved: false,
  run(query, shell) {
    awaitExecutors(shell);
    shell.say(whichText(shell.thread.link.callSync(classpathService, 'which', query)));
  },
};

const conflicts: Command = {
  name: 'conflicts',
  usage: '[--all]',
  summary: 'read the class files and report what will not link',
  details: "--all adds what is usually harmless: optional dependencies, and faults among the cluster's own jars.",
  completes: ['--all'],
  isSaved: false,
  run(argument, shell) {
    if (argument && argument !== '--all') throw usageError(conflicts, `:conflicts has no option ${argument}.`);
    awaitExecutors(shell);
    shell.say(
      conflictsText(mergeFindings(shell.thread.link.callSync(classpathService, 'conflicts', {})), argument === '--all'),
    );
  },
};

const why: Command = {
  name: 'why',
  summary: 'explain the last Java linkage error again',
  isSaved: false,
  run(_, { thread, say }) {
    const incident = thread.link.callSync(classpathService, 'why', undefined);
    if (!incident) return say('There has been no linkage error. :conflicts looks for those still to come.');
    const { side, error, lines, remedy, isOutdated } = incident;
    const closing = [remedy, isOutdated && 'The classpath has changed since then.'].filter(Boolean);
    say([`On ${sideName(side)}: ${error}`, ...lines.map((line) => `  ${line}`), ...closing].join('\n'));
  },
};

export const classpathCommands = [classpath, which, conflicts, why];
