/** The driver's thread: picks the backend and plugs in the parts. */
import { workerData } from 'node:worker_threads';
import { setting } from '../config/settings.ts';
import { serveDependencies } from '../deps/serve.ts';
import type { Backend } from '../driver/backend.ts';
import { Driver } from '../driver/driver.ts';
import { LocalBackend } from '../driver/local-backend.ts';
import { TshellError } from '../errors/error.ts';
import { serveFormats } from '../formats/serve.ts';
import { serveDriverJvm } from '../jvm/serve.ts';
import { createSecret } from '../net/channel.ts';
import type { Rpc } from '../net/rpc.ts';
import { ThreadLink } from '../net/thread-link.ts';
import type { DriverThreadData } from '../rdd/launch.ts';
import { serveSql } from '../shell/sql/serve.ts';
import { serveStorage } from '../storage/serve.ts';
import { WebPart } from '../web/serve.ts';

const data = workerData as DriverThreadData;
const { environment } = data;

const isLocal = setting(environment.settings, 'master').kind === 'local';
const hosted = data.master && (await import('../yarn/hosted/backend.ts'));
const yarn = isLocal || hosted ? undefined : await import('../yarn/backend.ts');
const credentials = isLocal ? undefined : await import('../yarn/credentials/driver.ts');

async function onMaster(rpc: Rpc): Promise<void> {
  web.attach(rpc);
  await tokens?.attach(rpc);
}

function createBackend(): Backend {
  if (hosted && data.master) return hosted.createHostedBackend(environment, data.master, onMaster);
  const secret = createSecret();
  const getTokens = (signal: AbortSignal) => tokens?.forSubmission(signal);
  return yarn
    ? yarn.createYarnBackend({ onMaster, environment, secret, getTokens })
    : new LocalBackend(environment, secret);
}

// Opened only now: a link delivers as soon as it exists, and its services must be there.
const client = new ThreadLink(data.client);
const events = data.events ? new ThreadLink(data.events) : client;
if (events !== client) events.forwardTo(() => client);
const driver = new Driver(environment, client, events, createBackend);

serveStorage(driver);
serveFormats(driver);
serveSql(driver);
const dependencies = serveDependencies(driver);
serveDriverJvm(driver, dependencies);
const web = new WebPart(driver, dependencies);
const tokens = credentials && new credentials.DriverTokens(driver, dependencies, Boolean(hosted));
driver.start(async (thread) => {
  await dependencies.ready;
  return dependencies.snapshot(thread);
});

// A caller that is blocked on this thread must never be left waiting for it.
process.on('exit', () => {
  client.close();
  events.close();
});
process.on('uncaughtException', (cause) => {
  const message = `The driver met an error of its own: ${cause.stack}`;
  const error = new TshellError('DRIVER_BUG', message, { remedy: 'This is a bug in tshell; please report it.' });
  driver.emit({ type: 'notice', level: 'warning', text: message });
  driver.failJobs(error);
});
void events.closed.then(() => driver.stop('failed')).then(() => process.exit());
