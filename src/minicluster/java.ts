import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { codeOf, messageOf, TshellError } from '../errors/error.ts';
import { DEFAULT_EDITION, type Edition } from './edition.ts';

export interface Java {
  readonly home: string;
  readonly major: number;
}

/** Java 24 removed `Subject.getSubject`, through which Hadoop finds the current user, and the flag that allowed it. */
const NEWEST_JAVA = 23;
const OLDEST_JAVA: Record<Edition['hadoop'], number> = { '3.3.6': 8, '3.4.2': 8, '3.5.0': 17 };
const remedy =
  'Install Java 17 (Debian and Ubuntu: apt install openjdk-17-jre-headless; macOS: brew install openjdk@17), ' +
  'or point JAVA_HOME at it.';

/** The Java in JAVA_HOME, or else on the PATH. */
export async function findJava(env: NodeJS.ProcessEnv, { hadoop } = DEFAULT_EDITION): Promise<Java> {
  const command = env.JAVA_HOME ? join(env.JAVA_HOME, 'bin', 'java') : 'java';
  const refuse = (reason: string): TshellError =>
    new TshellError('NO_JAVA', `The minicluster needs Java, but ${reason}.`, { fault: 'usage', remedy });
  const { stderr } = await promisify(execFile)(command, ['-XshowSettings:properties', '-version'], { env }).catch(
    (error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw refuse(`${command} does not run: ${messageOf(error).trim()}`);
      throw refuse(env.JAVA_HOME ? `JAVA_HOME (${env.JAVA_HOME}) has no bin/java` : 'there is no java on the PATH');
    },
  );
  const home = /^\s*java\.home = (.+)$/m.exec(stderr)?.[1];
  const major = Number(/^\s*java\.specification\.version = (?:1\.)?(\d+)/m.exec(stderr)?.[1]);
  if (!home || !major) throw refuse(`${command} does not report its version`);
  if (major < OLDEST_JAVA[hadoop] || major > NEWEST_JAVA)
    throw refuse(`Hadoop ${hadoop} does not run on Java ${major}, found in ${home}`);
  return { home, major };
}

/** What any JVM that runs Hadoop needs, and what makes it start quickly in little memory. */
export function hadoopJvmFlags({ major }: Java): string[] {
  return [
    ...(major >= 9 ? ['--add-opens=java.base/java.lang=ALL-UNNAMED'] : []),
    ...(major >= 18 ? ['-Djava.security.manager=allow'] : []),
    '-XX:+UseSerialGC',
    '-XX:-UsePerfData',
    '-Xms64m',
    '-Djava.net.preferIPv4Stack=true',
    '-Dfile.encoding=UTF-8',
  ];
}
