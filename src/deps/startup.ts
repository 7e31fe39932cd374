import { isOnYarn, type Settings, setting } from '../config/settings.ts';
import type { AddRequest } from './artifact.ts';

/** What the settings ask to have added before the first job. */
export function startupRequests(settings: Settings): AddRequest[] {
  const requests = (['jar', 'file', 'archive'] as const).flatMap((kind): AddRequest[] => {
    const distributed = isOnYarn(settings) ? setting(settings, `yarn.dist.${kind}s`) : undefined;
    const sources = [...(setting(settings, `${kind}s`) ?? []), ...(distributed ?? [])];
    return sources.length ? [{ type: 'sources', kind, sources }] : [];
  });
  const packages = setting(settings, 'npm');
  if (packages?.length) requests.push({ type: 'npm', packages });
  const coordinates = setting(settings, 'jars.packages');
  return coordinates?.length ? [...requests, { type: 'packages', coordinates }] : requests;
}
