/** The entry point of the AM's container. */
import { setting } from '../../config/settings.ts';
import { containerCredentials } from '../../hadoop/security/credentials.ts';
import { resourceManagerEndpoints, resourceManagerPatienceMs } from '../../hadoop/yarn/addresses.ts';
import { formatApplicationId, parseContainerId } from '../../hadoop/yarn/ids.ts';
import { AM_TOKEN_KIND, SchedulerClient } from '../../hadoop/yarn/scheduler-client.ts';
import { listen } from '../../net/channel.ts';
import { onFreePort } from '../../net/ports.ts';
import { type MasterBriefing, unpackBriefing } from '../briefing.ts';
import { writeConfFiles } from '../conf-files.ts';
import { bindHostFor } from '../listening.ts';
import { configureLog, log } from './log.ts';
import { Master } from './master.ts';
import { openWebDoor } from './web-door.ts';

/** Resolves once the AM is under way. It ends the process itself. */
export async function runApplicationMaster(): Promise<void> {
  const credentials = containerCredentials();
  const { secret, briefing } = unpackBriefing<MasterBriefing>(credentials);
  configureLog(briefing.settings);
  const token = [...credentials.tokens.values()].find(({ kind }) => kind === AM_TOKEN_KIND);
  if (!token) throw new Error(`The container's credentials hold no ${AM_TOKEN_KIND}`);
  const { CONTAINER_ID: containerId = '', NM_HOST: host = '' } = process.env;
  const { applicationId, attemptId } = parseContainerId(containerId).appAttemptId;
  const { conf } = briefing.hadoop;

  // Nobody knows the port before the Master has registered it.
  let master: Master | undefined;
  const { port } = await onFreePort('yarn.am.port', setting(briefing.settings, 'yarn.am.port'), (port) =>
    listen({ secret, host: bindHostFor(host), port }, (rpc) => master?.serve(rpc)),
  );
  log(`Attempt ${attemptId} listens on ${host}:${port}`);
  const door = { applicationId: formatApplicationId(applicationId), host };
  const trackingUrl = await openWebDoor(briefing, door, () => master?.driver.rpc);
  const scheduler = new SchedulerClient(
    resourceManagerEndpoints(conf, 'scheduler.address'),
    token,
    { host, rpcPort: port, trackingUrl },
    { retryForMs: resourceManagerPatienceMs(conf), onRetry: (error) => log(error.message, 'warn') },
    conf,
  );
  master = new Master({
    applicationId: formatApplicationId(applicationId),
    attempt: attemptId,
    briefing,
    secret,
    address: { host, port },
    scheduler,
  });
  writeConfFiles(briefing.confFiles);
}
