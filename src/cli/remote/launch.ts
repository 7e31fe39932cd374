/** Starting an application whose driver runs in the cluster. */
import { serialize } from 'node:v8';
import { interrupted } from '../../errors/error.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import { type Launched, launchHosted } from '../../yarn/hosted/client.ts';
import type { HostedPlan } from '../../yarn/hosted/plan.ts';
import { ENDING_SIGNALS } from '../signals.ts';
import { type Access, note, warn } from '../yarn-access.ts';
import { pack } from './pack.ts';

/** Submits it, and runs `then`. A failure or a signal before that resolves leaves nothing behind. */
export async function launch<T>(
  { rm, environment }: Access,
  program: HostedPlan['program'],
  then: (launched: Launched) => Promise<T>,
): Promise<T> {
  const { cwd } = environment;
  const controller = new AbortController();
  const abort = (): void => controller.abort(interrupted());
  let step = '';
  const progress = (detail: string): void => {
    const next = detail.replace(/\s*\d+%/, '');
    if (next !== step) note(next);
    step = next;
  };
  let launched: Launched | undefined;
  for (const name of ENDING_SIGNALS) process.on(name, abort);
  try {
    const content = {
      plan: { cwd, program },
      parcel: serialize(await pack(environment, program?.file, controller.signal)),
    };
    launched = await launchHosted(rm, environment, content, { signal: controller.signal, progress, warning: warn });
    note(formatApplicationId(launched.id));
    const result = await then(launched);
    controller.signal.throwIfAborted();
    return result;
  } catch (error) {
    await launched?.discard('Its client gave up while it was starting.').catch(() => {});
    throw controller.signal.reason ?? error;
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, abort);
  }
}
