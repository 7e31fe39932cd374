/**
 * Says why a class failed to link. The JVM's wording changes from release to release and often leaves out the class, so
 * the caller's own class file is checked, and the message serves only to choose among what is broken in it.
 */
import type { Explanation, LinkFailure } from '../protocol.ts';
import { type Break, breaksOf, culpritOf, type Flaw, flawOf, inheritanceBreaks, subjectOf } from './breaks.ts';
import { releaseOf } from './class-file.ts';
import type { Container } from './container.ts';
import type { Linker } from './linker.ts';
import { describeMember, dotted, internal, memberName, someOf } from './names.ts';
import { findRescuer, labelOf, promoteCommand, removeCommand } from './remedies.ts';
import { membersNamed, nearMisses } from './which.ts';

const SYMPTOMS: Record<string, readonly Flaw[]> = {
  NoSuchMethodError: ['noMember'],
  NoSuchFieldError: ['noMember'],
  AbstractMethodError: ['unimplemented'],
  IllegalAccessError: ['hidden'],
  IncompatibleClassChangeError: ['isStatic', 'notStatic', 'isInterface', 'notInterface', 'isFinal'],
  VerifyError: ['isFinal'],
};

const row = (label: string, text: string): string => `${`${label}:`.padEnd(8)}${text}`;
const fixWith = (command: string): string => `To fix it, run ${command}`;

function jarOf(name: string, linker: Linker): string {
  const holder = linker.holderOf(name);
  return holder ? labelOf(holder) : `the JDK (Java ${linker.index.java})`;
}

/** The classes on the classpath that a message mentions, in its order. */
function mentioned(message: string, linker: Linker): string[] {
  const words = message.match(/[\p{L}\d_$]+(?:[./][\p{L}\d_$]+)*/gu) ?? [];
  // A word may end in a member's name.
  const names = words.map(internal).flatMap((word) => [word, word.replace(/\/[^/]*$/, '')]);
  return [...new Set(names)].filter((name) => linker.index.holders.has(name));
}

function usedBy(caller: string | undefined, linker: Linker): string[] {
  const uses = (caller && linker.read(caller)?.uses()) || [];
  return [...uses].map(({ owner }) => owner).filter((name) => name !== caller && linker.index.holders.has(name));
}

function callerRow(callers: readonly string[], linker: Linker): string[] {
  return callers.slice(0, 1).map((name) => row('caller', `${dotted(name)} in ${jarOf(name, linker)}`));
}

/** How much of a break the message spells out; 0 if it cannot be the one meant. */
function likeness({ owner, member }: Break, message: string): number {
  const words = new Set(dotted(message).split(/[^\p{L}\d_$<>]+/u));
  const namesOwner = dotted(message).includes(dotted(owner));
  if (!member) return namesOwner || !/\w\.\w/.test(dotted(message)) ? 1 : 0;
  if (!words.has(memberName(member))) return 0;
  const parameters = /\(.*\)/.exec(describeMember(member))?.[0] ?? '';
  const isExact = message.includes(member.replace(':', '')) || message.replace(/(\w+\.)+/g, '').includes(parameters);
  return 1 + Number(namesOwner) + 2 * Number(isExact);
}

async function explainBreak(broken: Break, user: string, linker: Linker): Promise<Explanation> {
  const rescue = await findRescuer(broken, user, linker);
  const holder = culpritOf(broken, linker.holderOf(user), linker);
  const [userJar, ownerJar] = [jarOf(user, linker), holder ? labelOf(holder) : jarOf(broken.owner, linker)];
  const isUnimplemented = broken.flaw === 'unimplemented';
  const instead =
    broken.flaw === 'noMember'
      ? await linker.settle(() => membersNamed(memberName(broken.member), broken.owner, linker))
      : [];
  const state = isUnimplemented ? 'is abstract' : flawOf(broken);
  const lines = [
    row('caller', `${dotted(user)} in ${userJar}${isUnimplemented ? ', which does not implement it' : ''}`),
    row('winner', `${ownerJar}, where ${subjectOf(broken)} ${state}`),
    ...(instead.length ? [`        it has ${someOf(instead.map((member) => describeMember(member)))}`] : []),
  ];
  if (rescue) {
    const hidden = row('hidden', `${labelOf(rescue.hidden)}, which ${broken.flaw === 'noMember' ? 'has it' : 'fits'}`);
    return { lines: [...lines, hidden], remedy: fixWith(promoteCommand(rescue.hidden, rescue.winner)) };
  }
  const library = holder?.entry.artifact?.requestedBy
    ? `${holder.entry.artifact.origin.split(':', 2).join(':')}:VERSION`
    : 'PATH';
  const remedy = holder
    ? `No jar on the classpath fits. Add the version that ${userJar} was built against, with :jar ${library} --first, or rebuild it against ${ownerJar}.`
    : `Compile ${userJar} with --release ${linker.index.java}, or use a newer Java.`;
  return { lines, remedy };
}

async function explainMissingClass(name: string, callers: readonly string[], linker: Linker): Promise<Explanation> {
  const lines = [...callerRow(callers, linker), row('needs', `${dotted(name)}, which is in no jar on the classpath`)];
  const near = nearMisses(name, linker.index).map((text) => row('near', text));
  const neighbour = linker.index.neighboursOf(name).find((holder) => holder !== linker.holderOf(callers[0]));
  if (neighbour) lines.push(row('winner', `${labelOf(neighbour)} has its package, so it may be the wrong version`));
  const remedy = `Add the ${neighbour ? 'version' : 'jar'} that has it: :jar PATH or :jar group:artifact:version${neighbour ? ', with --first' : ''}`;
  return { lines: [...lines, ...near], remedy };
}

function explainTooNew(name: string, winner: Container, callers: readonly string[], linker: Linker): Explanation {
  const { java, holders } = linker.index;
  const releaseIn = (holder: Container): number => releaseOf(holder.readClass(name));
  const older = holders.get(name)?.find((holder) => releaseIn(holder) <= (java ?? 0));
  const lines = [
    ...callerRow(
      callers.filter((caller) => caller !== name),
      linker,
    ),
    row(
      'winner',
      `${labelOf(winner)}, whose ${dotted(name)} needs Java ${releaseIn(winner)}; this JVM is Java ${java}`,
    ),
    ...(older ? [row('hidden', `${labelOf(older)}, whose copy needs only Java ${releaseIn(older)}`)] : []),
  ];
  const rebuild = `Compile it with --release ${java} and add it again with :jar, or start with a newer Java (JAVA_HOME, spark.executorEnv.JAVA_HOME).`;
  return { lines, remedy: older ? fixWith(promoteCommand(older, winner)) : rebuild };
}

/** JavaScript asked a class for a member that it lacks. That is a classpath matter only if a hidden copy has it. */
function explainMissingMember(name: string, member: string, linker: Linker): Explanation {
  const [winner, ...others] = linker.index.holders.get(name) ?? [];
  const hidden = others.find((holder) => membersNamed(member, name, linker, holder).length);
  if (!hidden || membersNamed(member, name, linker).length) return { lines: [] };
  const lines = [row('winner', labelOf(winner)), row('hidden', `${labelOf(hidden)}, which has it`)];
  return { lines, remedy: fixWith(promoteCommand(hidden, winner)) };
}

/** For any other LinkageError: where the classes involved come from, and which have rivals. */
function explainInGeneral({ error, message }: LinkFailure, callers: readonly string[], linker: Linker): Explanation {
  const names = mentioned(message, linker).slice(0, 3);
  const lines = [
    ...callerRow(callers, linker),
    ...names.map((name) => row('winner', `${jarOf(name, linker)}, for ${dotted(name)}`)),
  ];
  if (error.endsWith('UnsatisfiedLinkError')) {
    return {
      lines,
      remedy:
        'Name the folder of the native library in spark.executor.extraLibraryPath or spark.driver.extraLibraryPath.',
    };
  }
  if (error.endsWith('InitializerError') || message.startsWith('Could not initialize')) {
    return {
      lines,
      remedy:
        "The class's static initializer failed, and the JVM does not run it again until a jar is added, replaced or removed.",
    };
  }
  for (const name of [...names, ...callers.slice(0, 1)]) {
    const [winner, ...others] = linker.index.holders.get(name) ?? [];
    const hidden = others.find((holder) => holder.checksum(name) !== winner.checksum(name));
    if (!hidden) continue;
    const rival = row('hidden', `${labelOf(hidden)}, which has a different ${dotted(name)}`);
    return { lines: [...lines, rival], remedy: `Try ${promoteCommand(hidden, winner)}` };
  }
  const suspect = linker.holderOf(names[0] ?? callers[0]);
  const removal = suspect?.entry.source === 'added' ? ` To take the jar away: ${removeCommand(suspect)}` : '';
  return { lines, remedy: `:conflicts checks the whole classpath.${removal}` };
}

export async function explain(failure: LinkFailure, linker: Linker): Promise<Explanation> {
  const { message, member } = failure;
  const error = failure.error.replace(/.*\./, '');
  const callers = [...new Set(failure.callers.map(internal))].filter((name) => linker.index.holders.has(name));
  if (member) return linker.settle(() => explainMissingMember(internal(failure.callers[0]), member, linker));
  const first = internal(message.split(/[\s:]/)[0]);
  const holder = linker.holderOf(first);
  if (error === 'UnsupportedClassVersionError' && holder) return explainTooNew(first, holder, callers, linker);
  const isAboutClass = error === 'NoClassDefFoundError' || error === 'ClassNotFoundException';
  if (isAboutClass && first && !/\s/.test(message) && !holder) return explainMissingClass(first, callers, linker);

  const flaws = Object.hasOwn(SYMPTOMS, error) ? SYMPTOMS[error] : [];
  // A class that fails to load, or lacks an implementation, is named in the message rather than on the stack.
  // Java 8 may name none, and then it is one of those that the caller uses.
  const named = mentioned(message, linker);
  const used = named.length || !flaws.includes('isFinal') ? [] : usedBy(callers[0], linker);
  const users = [...new Set([...callers.slice(0, 1), ...named, ...used, ...callers.slice(1, 4)])];
  const suspects = await linker.settle(() =>
    users.flatMap((name) => {
      const file = linker.read(name);
      const all = !file
        ? []
        : used.includes(name)
          ? inheritanceBreaks(file.declaration, linker)
          : breaksOf(file, linker);
      const breaks = all.filter(({ flaw }) => flaws.includes(flaw));
      return breaks.map((broken) => ({ broken, user: name, score: likeness(broken, message) }));
    }),
  );
  const [best] = suspects.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
  return best ? explainBreak(best.broken, best.user, linker) : explainInGeneral(failure, callers, linker);
}
