/** Adding files, jars and archives to a running application. Each call returns once the executors have them. */
import type { Position } from '../deps/artifact.ts';
import { addDependency, removeDependency } from '../deps/client.ts';
// Lets closures use modules and packages, however the program imported them.
import '../deps/modules/loader.ts';
import { badArgument } from './arguments.ts';
import { FileSources } from './sources.ts';

export interface JarOptions {
  /** Before or after every other jar, the cluster's included. */
  readonly position?: Position;
}

function checkText(method: string, expected: string, value: unknown): string {
  if (typeof value === 'string' && value.trim()) return value;
  throw badArgument(method, expected, value);
}

function checkPosition(method: string, options: JarOptions): Position | undefined {
  const { position, ...unknown } = Object(options) as JarOptions;
  const isKnown = position === undefined || position === 'first' || position === 'last';
  if (typeof options === 'object' && isKnown && !Object.keys(unknown).length) return position;
  throw badArgument(method, "{ position: 'first' } or { position: 'last' }", options);
}

export class Dependencies extends FileSources {
  /**
   * Puts a jar on the classpath of the driver and of every executor, in place of any jar of the same name. It takes a
   * path, a glob, a URL or Maven coordinates.
   * @example sc.addJar('target/udfs.jar', { position: 'first' })
   */
  addJar(source: string, options: JarOptions = {}): void {
    const sources = [checkText('addJar', 'a path, a URL or coordinates', source)];
    addDependency(this.engine, { type: 'sources', kind: 'jar', sources, position: checkPosition('addJar', options) });
  }

  /**
   * Adds a Maven artifact and the jars that it depends on.
   * @example sc.addPackage('com.h2database:h2:2.2.224')
   */
  addPackage(coordinates: string, options: JarOptions = {}): void {
    addDependency(this.engine, {
      type: 'packages',
      coordinates: [checkText('addPackage', 'group:artifact:version', coordinates)],
      position: checkPosition('addPackage', options),
    });
  }

  /**
   * Installs an npm package in a private folder and sends it to every executor. It takes whatever `npm install` does.
   * @example sc.addNpm('lodash@4')
   */
  addNpm(spec: string): void {
    addDependency(this.engine, { type: 'npm', packages: [checkText('addNpm', 'the name of a package', spec)] });
  }

  /**
   * Takes away what was added, by its file name or its coordinates. Running jobs keep it.
   * @example sc.removeJar('udfs.jar')
   */
  removeJar(name: string): void {
    removeDependency(this.engine, checkText('removeJar', 'a file name or coordinates', name));
  }

  /**
   * Sends a file, or a local folder, to every executor. `Files.get` finds it by its name, or by the alias after `#`.
   * @example sc.addFile('hdfs:///reference/countries-2024.csv#countries.csv')
   */
  addFile(source: string): void {
    addDependency(this.engine, {
      type: 'sources',
      kind: 'file',
      sources: [checkText('addFile', 'a path or a URL', source)],
    });
  }

  /**
   * Sends a zip, tar or tgz to every executor and unpacks it there. `Files.get` gives the folder.
   * @example sc.addArchive('model.tgz#model')
   */
  addArchive(source: string): void {
    addDependency(this.engine, {
      type: 'sources',
      kind: 'archive',
      sources: [checkText('addArchive', 'a path or a URL', source)],
    });
  }
}
