/** Why a container ended, from its exit status and the NodeManager's diagnostics. */
import { constants } from 'node:os';
import { BLAMELESS, NEVER_RAN, OVER_PHYSICAL_MEMORY, OVER_VIRTUAL_MEMORY } from './exit-status.ts';
import type { Explanation } from './explanation.ts';

/** The start of the names of the settings that size the container. */
export type Role = 'driver' | 'executor' | 'yarn.am';

const TAIL_LINES = 8;
const SIGNALLED = 128;
const CANNOT_EXECUTE = [126, 127];
const LOADER = /error while loading shared libraries|version `[^']+' not found|cannot execute|Exec format error/;

export function lastLines(text: string): string | undefined {
  const lines = text.split('\n').filter((line) => line.trim());
  return lines.slice(-TAIL_LINES).join('\n') || undefined;
}

/** The NodeManager quotes the end of each error file, twice over, between lines of its own. */
function quotedErrors(diagnostics: string): string | undefined {
  const end = /^\[\d{4}-\d\d-\d\d [\d:.]+\]|^For more detailed output/m;
  const quotes = diagnostics.split(/^Last \d+ bytes of \S+ :\n/m).slice(1);
  const texts = new Set(quotes.map((quote) => quote.split(end)[0].trim()));
  return lastLines([...texts].join('\n'));
}

function firstLine(diagnostics: string): string | undefined {
  const line = diagnostics
    .replace(/^[\s\S]*?Diagnostics: /, '')
    .trim()
    .split('\n')[0];
  return line.replace(/\[\d{4}-\d\d-\d\d [\d:.]+\]/g, '') || undefined;
}

function overMemory(kind: 'physical' | 'virtual', diagnostics: string, role: Role): Explanation {
  const usage = new RegExp(`([\\d.]+ ?\\w*B) of ([\\d.]+ ?\\w*B) ${kind} memory used`).exec(diagnostics);
  const status = kind === 'physical' ? OVER_PHYSICAL_MEMORY : OVER_VIRTUAL_MEMORY;
  const amount = usage ? `: it used ${usage[1]} of ${usage[2]}` : '';
  return {
    reason: `YARN killed it for going over its container's ${kind} memory limit (exit ${status})${amount}`,
    remedy:
      kind === 'physical'
        ? `Raise ${role}.memoryOverhead, which covers Buffers, child processes and a JVM, or ${role}.memory.`
        : `Raise ${role}.memoryOverhead: the limit is yarn.nodemanager.vmem-pmem-ratio times the container's size, ` +
          'and counts address space that is only reserved. An administrator can set ' +
          'yarn.nodemanager.vmem-check-enabled to false.',
  };
}

/** `logs` is the command that shows the container's logs. */
export function explainExit(status: number, diagnostics: string, role: Role, logs: string): Explanation {
  const blameless = BLAMELESS[status];
  if (blameless) return { reason: `${blameless} (exit ${status})` };
  if (status === OVER_PHYSICAL_MEMORY) return overMemory('physical', diagnostics, role);
  if (status === OVER_VIRTUAL_MEMORY) return overMemory('virtual', diagnostics, role);
  if (status === NEVER_RAN) {
    const remedy = 'Check that the node can read the staged runtime in HDFS, and that its disks have room.';
    return { reason: 'its node could not prepare the container', evidence: firstLine(diagnostics), remedy };
  }
  if (status < 0) return { reason: `its node ended it (exit ${status})`, evidence: firstLine(diagnostics) };
  const evidence = quotedErrors(diagnostics);
  if (CANNOT_EXECUTE.includes(status) || LOADER.test(evidence ?? '')) {
    const remedy =
      "Set yarn.runtime to a Node binary that runs on the cluster's nodes, or yarn.runtime.arch to their processor.";
    return { reason: `Node does not start on the cluster's machine (exit ${status})`, evidence, remedy };
  }
  if (/heap out of memory|Allocation failed/.test(diagnostics)) {
    return { reason: 'its JavaScript heap ran out', remedy: `Raise ${role}.memory.` };
  }
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - SIGNALLED)?.[0];
  if (signal === 'SIGKILL') {
    const remedy = `If nobody killed it, the node's kernel did, for want of memory: raise ${role}.memoryOverhead.`;
    return { reason: `it was killed by SIGKILL (exit ${status})`, remedy };
  }
  const reason = signal ? `it was killed by ${signal} (exit ${status})` : `it exited with code ${status}`;
  return { reason, evidence, remedy: `Its logs: ${logs}` };
}
