/** Executors for a driver that runs beside its AM. There is nothing to submit, and the AM ends when the host does. */
import { setting } from '../../config/settings.ts';
import type { Backend } from '../../driver/backend.ts';
import { dial } from '../../net/channel.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { hadoopOf } from '../cluster.ts';
import { Roster } from '../roster.ts';
import { StagingArea } from '../staging/area.ts';
import { pagesUrl } from '../tracking.ts';
import type { OwnMaster } from './plan.ts';

export function createHostedBackend(
  environment: Environment,
  { applicationId, address, secret }: OwnMaster,
  onMaster: (rpc: Rpc) => Promise<void>,
): Backend {
  const { settings } = environment;
  const hadoop = hadoopOf(environment);
  let roster: Roster | undefined;
  return {
    start(executors, listener) {
      const area = new StagingArea(hadoop, settings);
      const fail = (error: Error): void => listener.failed(error);
      roster = new Roster(settings, secret, listener, executors);
      listener.progress({
        applicationId,
        detail: 'AM running',
        queue: setting(settings, 'yarn.queue'),
        uiUrl: pagesUrl(hadoop.conf, applicationId),
        scratch: area.folderOf(applicationId),
      });
      dial(address, secret)
        .then(async (rpc) => {
          await onMaster(rpc);
          return roster?.follow({ rpc, address }, fail);
        })
        .catch(fail);
    },
    requestExecutors: (total) => roster?.resize(total),
    killExecutor: (id) => roster?.kill(id),
    excludeNodeOf: (id) => roster?.exclude(id),
    stop: async () => roster?.resize(0),
  };
}
