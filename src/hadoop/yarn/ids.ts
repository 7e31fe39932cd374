/** YARN's ids as people and logs write them. */
import type { ApplicationId, ContainerId } from '../proto/yarn-records.ts';

/** The bits above these count the ResourceManager's restarts. */
const SEQUENCE_BITS = 40n;

const padded = (value: number | bigint, width: number): string => String(value).padStart(width, '0');

export function formatApplicationId({ clusterTimestamp, id }: ApplicationId): string {
  return `application_${clusterTimestamp}_${padded(id, 4)}`;
}

export function parseApplicationId(text: string): ApplicationId | undefined {
  const match = /^application_(\d{1,15})_(\d{1,9})$/.exec(text);
  return match ? { clusterTimestamp: Number(match[1]), id: Number(match[2]) } : undefined;
}

export function formatContainerId({ appAttemptId: { applicationId, attemptId }, id }: ContainerId): string {
  const epoch = id >> SEQUENCE_BITS;
  return [
    'container',
    ...(epoch ? [`e${padded(epoch, 2)}`] : []),
    applicationId.clusterTimestamp,
    padded(applicationId.id, 4),
    padded(attemptId, 2),
    padded(id - (epoch << SEQUENCE_BITS), 6),
  ].join('_');
}

export function parseContainerId(text: string): ContainerId {
  const match = /^container_(?:e(\d+)_)?(\d+)_(\d+)_(\d+)_(\d+)$/.exec(text);
  if (!match) throw new Error(`"${text}" is not a container id`);
  const [, epoch = '0', timestamp, application, attempt, sequence] = match;
  const applicationId = { clusterTimestamp: Number(timestamp), id: Number(application) };
  return {
    appAttemptId: { applicationId, attemptId: Number(attempt) },
    id: (BigInt(epoch) << SEQUENCE_BITS) | BigInt(sequence),
  };
}
