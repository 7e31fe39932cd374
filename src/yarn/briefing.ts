/**
 * What a container needs to know when it starts. It travels in YARN's credentials beside the application's secret: they
 * are private and never logged, arrive byte for byte, and cost no trip to HDFS.
 */
import { gunzipSync, gzipSync } from 'node:zlib';
import type { PortRange } from '../config/key.ts';
import type { Settings } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import type { HadoopAccess } from '../hadoop/conf/values.ts';
import type { LocalResource } from '../hadoop/proto/yarn-records.ts';
import { type Credentials, encodeCredentials } from '../hadoop/security/credentials.ts';
import type { Tokens } from '../hadoop/security/token-file.ts';
import type { Address } from '../net/channel.ts';
import type { Expiries } from '../plan/tokens.ts';
import type { ConfFiles } from './conf-files.ts';
import type { Hosting } from './hosted/plan.ts';

/** The bundle's name, in dist/ and in a container's working folder. */
export const BUNDLE_LINK = 'runtime.cjs';

export interface StagedRuntime {
  /** The path of Node in a container. */
  readonly node: string;
  /** What the NodeManager fetches, by the name of its link. */
  readonly resources: readonly { readonly key: string; readonly value: LocalResource }[];
}

export interface MasterBriefing {
  readonly settings: Settings;
  readonly hadoop: HadoopAccess;
  readonly confFiles: ConfFiles;
  readonly runtime: StagedRuntime;
  readonly target: number;
  readonly hosting?: Hosting;
  /** Of the tokens that go with it. */
  readonly tokenExpiries?: Expiries;
}

export interface ExecutorBriefing {
  readonly id: string;
  readonly cores: number;
  readonly ports: PortRange;
  readonly master: Address;
  readonly usesShuffleService: boolean;
  readonly confFiles: ConfFiles;
}

const SECRET = 'tshell.secret';
/** The number is the format's version. */
const BRIEFING = 'tshell.briefing.1';

/** An executor gets none of the AM's own tokens, with which its tasks could act as the AM. */
export function packBriefing(secret: Uint8Array, briefing: MasterBriefing | ExecutorBriefing, tokens: Tokens): Buffer {
  const secrets = new Map([
    [SECRET, secret],
    [BRIEFING, gzipSync(JSON.stringify(briefing))],
  ]);
  return encodeCredentials({ tokens, secrets });
}

export function unpackBriefing<B extends MasterBriefing | ExecutorBriefing>({
  secrets,
}: Credentials): { secret: Uint8Array; briefing: B } {
  const secret = secrets.get(SECRET);
  const packed = secrets.get(BRIEFING);
  if (!secret || !packed) {
    throw new TshellError('NO_BRIEFING', "This process's credentials hold no tshell application.", {
      fault: 'usage',
      remedy: 'Only YARN starts this command. Run: tshell --master yarn',
    });
  }
  return { secret, briefing: JSON.parse(gunzipSync(packed).toString()) as B };
}
