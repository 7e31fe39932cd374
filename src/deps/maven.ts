/** Resolves coordinates by having Maven resolve a project that depends on them and on nothing else. */

import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { withoutLogins } from '../config/describe.ts';
import { TshellError } from '../errors/error.ts';
import { type Coordinates, formatCoordinates, parseCoordinates } from './coordinates.ts';
import { DEPENDENCY_PLUGIN, type MavenRun, runMaven } from './run-maven.ts';

export interface MavenRequest {
  readonly coordinates: readonly string[];
  /** `group:artifact`; either part may be `*`. */
  readonly excludes: readonly string[];
  /** `URL` or `ID::URL`. */
  readonly repositories: readonly string[];
}

export interface ResolvedJar {
  readonly coordinates: string;
  /** In Maven's local repository. */
  readonly path: string;
  /** The requested coordinates that brought it. */
  readonly root: string;
}

const escapeXml = (text: string): string => text.replace(/[<>&]/g, (char) => `&#${char.charCodeAt(0)};`);

const tags = (values: Record<string, string | undefined>): string =>
  Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : `<${name}>${escapeXml(value)}</${name}>`))
    .join('');

function exclusion(text: string): string {
  const [, groupId, artifactId] = /^([\w.*-]+):([\w.*-]+)$/.exec(text) ?? [];
  if (groupId) return `<exclusion>${tags({ groupId, artifactId })}</exclusion>`;
  throw new TshellError('BAD_COORDINATES', `Cannot exclude "${text}".`, {
    remedy: 'Write group:artifact, with no version, in --exclude-packages.',
  });
}

function repository(text: string, index: number): string {
  const [, id = `repository-${index + 1}`, url] = /^(?:([\w.-]+)::)?(.*)$/s.exec(text) ?? [];
  return `<repository>${tags({ id, url })}</repository>`;
}

function projectFor({ coordinates, excludes, repositories }: MavenRequest): string {
  const exclusions = `<exclusions>${excludes.map(exclusion).join('')}</exclusions>`;
  const dependency = ({ group, artifact, version, classifier }: Coordinates): string =>
    `<dependency>${tags({ groupId: group, artifactId: artifact, version, classifier })}${exclusions}</dependency>`;
  return `<project>
${tags({ modelVersion: '4.0.0', groupId: 'tshell', artifactId: 'session', version: '1', packaging: 'pom' })}
<properties>${tags({ 'project.reporting.outputEncoding': 'UTF-8' })}</properties>
<repositories>${repositories.map(repository).join('\n')}</repositories>
<dependencies>${coordinates.map(parseCoordinates).map(dependency).join('\n')}</dependencies>
</project>`;
}

/** A line of `dependency:list`: group:artifact:type[:classifier]:version:scope:path, and perhaps remarks. */
const LISTED =
  /^\s*([^:\s]+):([^:]+):[^:]+:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)(?: \(optional\) ?)?(?: -- .*)?$/;

/** Maven lists each requested artifact followed by what it brought, in classpath order. */
function parseListing(listing: string, requested: readonly string[]): ResolvedJar[] {
  const roots = requested.map(parseCoordinates);
  let root = requested[0];
  return stripVTControlCharacters(listing)
    .split(/\r?\n/)
    .flatMap((line) => {
      const [, group, artifact, classifier, version, path] = LISTED.exec(line) ?? [];
      if (!path) return [];
      const coordinates = formatCoordinates({ group, artifact, version, classifier });
      const isThis = (each: Coordinates): boolean =>
        each.group === group && each.artifact === artifact && each.classifier === classifier;
      if (roots.some(isThis)) root = coordinates;
      return [{ coordinates, path, root }];
    });
}

function explain(errors: readonly string[]): string {
  const [first = 'it gave no reason'] = errors;
  // The first error says it all, but for one that only announces a list of problems.
  return (first.endsWith(':') ? errors.slice(0, 3).join(' ') : first)
    .replace(/^Failed to execute goal.*? on project session: /, '')
    .replace(/^Could not resolve dependencies for project \S+ ?/, '')
    .replace(/ -> \[Help \d\]$/, '');
}

export async function resolvePackages(
  request: MavenRequest,
  { onWarning, ...run }: Omit<MavenRun, 'need'> & { onWarning(text: string): void },
): Promise<ResolvedJar[]> {
  const wanted = request.coordinates.join(', ');
  await mkdir(run.cwd);
  await writeFile(join(run.cwd, 'pom.xml'), projectFor(request));
  const { ok, errors, warnings } = await runMaven(
    [
      // Also asks again for what an earlier attempt did not find, which Maven would otherwise remember for a day.
      '--update-snapshots',
      `${DEPENDENCY_PLUGIN}:list`,
      '-DincludeScope=runtime',
      '-DoutputAbsoluteArtifactFilename=true',
      '-DoutputFile=resolved.txt',
    ],
    {
      ...run,
      need: `Maven is needed to resolve ${wanted}`,
      // A run this short spends most of its time compiling itself.
      env: { ...process.env, MAVEN_OPTS: `-XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ''}` },
    },
  );
  if (!ok) {
    throw new TshellError('RESOLVE_FAILED', `Maven could not resolve ${wanted}: ${withoutLogins(explain(errors))}`, {
      remedy:
        'Check the coordinates. Other repositories go in --repositories; mirrors and logins in ~/.m2/settings.xml.',
    });
  }
  // Without a usable POM, Maven goes on and leaves out whatever the artifact depends on.
  for (const text of new Set(warnings)) if (text.startsWith('The POM for')) onWarning(`Maven: ${text}`);
  return parseListing(await readFile(join(run.cwd, 'resolved.txt'), 'utf8'), request.coordinates);
}
