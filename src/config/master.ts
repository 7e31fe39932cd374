import { availableParallelism } from 'node:os';

export type Master =
  | { readonly kind: 'local'; readonly text: string; readonly cores: number; readonly maxFailures?: number }
  | { readonly kind: 'yarn'; readonly text: 'yarn'; readonly deployMode?: 'client' | 'cluster' };

export function parseMaster(value: string): Master {
  const text = value.trim();
  if (text === 'yarn') return { kind: 'yarn', text };
  if (text === 'yarn-client') return { kind: 'yarn', text: 'yarn', deployMode: 'client' };
  if (text === 'yarn-cluster') return { kind: 'yarn', text: 'yarn', deployMode: 'cluster' };
  const local = /^local(?:\[\s*(\*|[1-9]\d*)\s*(?:,\s*([1-9]\d*)\s*)?\])?$/.exec(text);
  if (!local) {
    throw new Error(
      'expected local, local[K], local[K,F], local[*], local[*,F], yarn, yarn-client or yarn-cluster, ' +
        'where K is a number of cores and F a number of attempts for each task',
    );
  }
  const [, cores = '1', failures] = local;
  return {
    kind: 'local',
    text,
    cores: cores === '*' ? availableParallelism() : Number(cores),
    maxFailures: failures === undefined ? undefined : Number(failures),
  };
}
