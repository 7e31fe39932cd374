import { TshellError } from '../errors/error.ts';

export interface Coordinates {
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
  readonly classifier?: string;
}

const COORDINATES = /^([\w.-]+):([\w.-]+):([\w.+-]+|[[(][\w.,+-]+[\])])(?::([\w.-]+))?$/;

/** Whether the user meant coordinates, well formed or not: there is a colon, and nothing of a path or URL. */
export const looksLikeCoordinates = (text: string): boolean =>
  /^[\w.-]+:[^/#]*$/.test(text) && !/^(local|file|hdfs):|\.jar$/.test(text);

export function parseCoordinates(text: string): Coordinates {
  const match = COORDINATES.exec(text);
  if (match) return { group: match[1], artifact: match[2], version: match[3], classifier: match[4] };
  throw new TshellError('BAD_COORDINATES', `"${text}" is not Maven coordinates.`, {
    remedy: 'Write group:artifact:version, such as com.h2database:h2:2.2.224. A :classifier may follow.',
  });
}

export const formatCoordinates = ({ group, artifact, version, classifier }: Coordinates): string =>
  [group, artifact, version, ...(classifier ? [classifier] : [])].join(':');
