/** Which Hadoop the minicluster is: a release and a scheduler, each chosen by a variable. */
import { TshellError } from '../errors/error.ts';

const CHOICES = {
  hadoop: { variable: 'TSHELL_MINICLUSTER_HADOOP', values: ['3.3.6', '3.4.2', '3.5.0'] },
  scheduler: { variable: 'TSHELL_MINICLUSTER_SCHEDULER', values: ['capacity', 'fair'] },
} as const;

export type Edition = { readonly [K in keyof typeof CHOICES]: (typeof CHOICES)[K]['values'][number] };

export const DEFAULT_EDITION: Edition = { hadoop: '3.4.2', scheduler: 'capacity' };

/** Only what the variables name. */
export function askedEdition(env: NodeJS.ProcessEnv): Partial<Edition> {
  const entries = Object.entries(CHOICES).flatMap(([part, { variable, values }]) => {
    const asked = env[variable]?.trim().toLowerCase();
    if (!asked) return [];
    if (values.some((value) => value === asked)) return [[part, asked]];
    throw new TshellError('BAD_SETTING', `${variable} is "${env[variable]}", which the minicluster cannot run.`, {
      fault: 'usage',
      remedy: `Set it to one of ${values.join(', ')}, or unset it.`,
    });
  });
  return Object.fromEntries(entries);
}

export const describeEdition = ({ hadoop, scheduler }: Edition): string =>
  `Hadoop ${hadoop} with the ${scheduler} scheduler`;

/** A running cluster serves whoever has no wish, but is never passed off as another. */
export function checkEdition(running: Edition, env: NodeJS.ProcessEnv): void {
  const [found, wanted] = [running, { ...running, ...askedEdition(env) }].map(describeEdition);
  if (found === wanted) return;
  throw new TshellError('BAD_SETTING', `The minicluster is running ${found}, not ${wanted}.`, {
    fault: 'usage',
    remedy: 'Run tshell minicluster stop first, or set TSHELL_MINICLUSTER_DIR to start another beside it.',
  });
}
