/** `tshell` with no subcommand. */
import { setting } from '../config/settings.ts';
import { unusedNodeOptions } from '../config/unused.ts';
import { Session } from '../shell/session.ts';
import { isClusterMode } from '../yarn/hosted/plan.ts';
import { configure } from './configure.ts';
import type { Flags } from './flags.ts';
import { runFrontEnd, startupCells, wantsPrompt } from './front-end.ts';

export async function runShell(flags: Flags, version: string): Promise<number> {
  const startup = startupCells(flags);
  const { environment, warnings } = await configure(flags);
  if (isClusterMode(environment.settings)) {
    const [{ onYarn, warn }, { promptInCluster }] = await Promise.all([
      import('./yarn-access.ts'),
      import('./remote/sessions.ts'),
    ]);
    warnings.forEach(warn);
    return onYarn(environment, (access) => promptInCluster(access, flags, startup));
  }
  warnings.push(...unusedNodeOptions(environment.settings));
  // First of all, so that the cluster starts while the front end loads.
  const session = new Session(environment, { warnings, hasPrompt: wantsPrompt(flags) });
  const master = setting(environment.settings, 'master').text;
  return runFrontEnd(session, flags, { startup, banner: `tshell ${version} on ${master}. Type :help for help.` });
}
