/** An executor's exit in the user's words. */

import { explainExit, lastLines } from '../diagnosis/exits.ts';
import type { Explanation } from '../diagnosis/explanation.ts';
import type { Exit } from './allocator-state.ts';

/** `logs` is the command that shows its logs, and `stderr` their end where YARN's diagnostics cannot have it. */
export function explainExecutorExit(
  exit: Exit,
  context: { logs: string; stderr: string; launchTimeoutMs: number },
): Explanation {
  const { verdict, status, diagnostics } = exit;
  if (verdict === 'refused') return { reason: 'its node did not start it', evidence: diagnostics };
  if (verdict === 'silent') {
    return {
      reason: `it did not register within ${context.launchTimeoutMs / 1000} s`,
      evidence: lastLines(context.stderr),
      remedy: `If the node is only slow, raise yarn.executor.launchTimeout. Its logs: ${context.logs}`,
    };
  }
  if (status === undefined) return { reason: `it stopped answering, and so did its node, ${exit.node}` };
  if (status === 0 && exit.registered) return { reason: 'its connection to the driver closed' };
  return explainExit(status, diagnostics, 'executor', context.logs);
}
