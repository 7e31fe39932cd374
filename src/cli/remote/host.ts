/** The entry of the process that the AM starts in cluster mode. */
import { once } from 'node:events';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize } from 'node:v8';
import { setting } from '../../config/settings.ts';
import { listen } from '../../net/channel.ts';
import { Host } from '../../shell/remote/host.ts';
import { Mirror } from '../../shell/remote/mirror.ts';
import type { Shipment } from '../../shell/remote/protocol.ts';
import { CONF_FOLDER } from '../../yarn/conf-files.ts';
import { withLiveTokens } from '../../yarn/credentials/hosted.ts';
import { withContainerKeytab } from '../../yarn/credentials/keytab.ts';
import type { HostNews, HostOrders } from '../../yarn/hosted/plan.ts';
import { PARCEL_FILE } from '../../yarn/hosted/ticket.ts';
import { StagingArea } from '../../yarn/staging/area.ts';
import { PlainPrinter } from '../plain-printer.ts';
import { hostSettings } from './host-settings.ts';

/** YARN's own default for attempts. */
const SUPERVISED_RUNS = 2;

const tellMaster = (news: HostNews): Promise<unknown> => new Promise((sent) => process.send?.(news, sent));

const [{ briefing, plan, ...master }] = (await once(process, 'message')) as [HostOrders];
process.on('disconnect', () => process.exit(1));

const area = new StagingArea(briefing.hadoop, briefing.settings);
const hadoop = { ...withContainerKeytab(briefing.hadoop, plan.keytabKey), dir: resolve(CONF_FOLDER) };
const before = { settings: briefing.settings, cwd: process.cwd(), hadoop };
const parcel = await withLiveTokens(before, () => area.read(master.applicationId, PARCEL_FILE));
if (!parcel) throw new Error("The application's staging folder is gone");
const shipment = deserialize(parcel) as Shipment;
const mirror = new Mirror(resolve('clients/files'));
mirror.put(shipment.pieces, shipment.standIns);
const settings = hostSettings(briefing.settings, shipment, mirror, process.env);
const environment = { settings, cwd: mirror.makeFolder(plan.cwd), hadoop };
process.chdir(environment.cwd);

const printer = new PlainPrinter();
const host = new Host({ environment, master, mirror, log: (event) => printer.print(event) });
// No setting can name a package that is installed already.
for (const request of shipment.requests) if (request.type === 'npm') await host.shared.add(request);
const attached = host.attached();
const { port } = await listen({ secret: master.secret, host: '127.0.0.1' }, (rpc) => host.serve(rpc));
await tellMaster({ port });

async function runProgram({ file, args }: NonNullable<typeof plan.program>): Promise<void> {
  const runs = setting(settings, 'driver.supervise')
    ? (setting(settings, 'yarn.maxAppAttempts') ?? SUPERVISED_RUNS)
    : 1;
  for (let run = 1; ; run++) {
    const exitCode = await host.runOwn({ environment, file: mirror.pathOf(file), args, dependencies: [] });
    if (exitCode !== 0 && run < runs) {
      const text = `The program exited with code ${exitCode}, and runs again (${run + 1} of ${runs}).`;
      host.tell({ type: 'notice', level: 'warning', text });
      continue;
    }
    // A short program can be over before its client has found the AM.
    if (setting(settings, 'yarn.submit.waitAppCompletion')) {
      await Promise.race([attached, sleep(setting(settings, 'yarn.am.waitTime'))]);
    }
    return host.stop(exitCode);
  }
}

if (plan.program) void runProgram(plan.program);
await tellMaster(await host.ended);
process.exit(0);
