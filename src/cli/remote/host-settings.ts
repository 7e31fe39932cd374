/** The client's settings as they hold on the driver's node, where the paths in them mean something else. */
import type { Settings } from '../../config/settings.ts';
import type { Mirror } from '../../shell/remote/mirror.ts';
import type { Shipment } from '../../shell/remote/protocol.ts';
import { hostHeapMb } from '../../yarn/hosted/plan.ts';

/** Those that `Shipment.requests` and `Shipment.modules` were made from. */
const SHIPPED = /^((yarn\.dist\.)?(jars|files|archives)|jars\.packages|npm|modules)$/;

export function hostSettings(given: Settings, shipment: Shipment, mirror: Mirror, env: NodeJS.ProcessEnv): Settings {
  const settings = Object.fromEntries(Object.entries(given).filter(([name]) => !SHIPPED.test(name)));
  for (const request of shipment.requests.flatMap((each) => mirror.translate(each))) {
    if (request.type !== 'sources') continue;
    const name = `${request.kind}s`;
    const text = [...(settings[name] ? [settings[name].text] : []), ...request.sources].join();
    settings[name] = { text, source: given[name]?.source ?? 'the client' };
  }
  const providers = settings['security.credentials.providers'];
  if (providers) {
    const text = shipment.providers.map((path) => mirror.pathOf(path)).join();
    settings['security.credentials.providers'] = { ...providers, text };
  }
  settings['driver.memory'] ??= { text: `${hostHeapMb(given)}m`, source: 'the default in cluster mode' };
  // As in Spark. YARN removes these folders however the application ends.
  settings['local.dir'] = { text: env.LOCAL_DIRS ?? '.', source: "YARN's LOCAL_DIRS" };
  return mirror.withModules(settings, shipment.modules);
}
