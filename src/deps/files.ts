import { join } from 'node:path';
import { travelAsGlobal } from '../codec/travel-global.ts';
import { TshellError } from '../errors/error.ts';
import { currentThread } from '../plan/current.ts';
import { installedDependencies } from './client.ts';

/** The files, archives and jars that were added to the application, wherever the code runs. */
export const Files = {
  /**
   * The local path of an added file or jar, or of the folder that an archive was unpacked into. The name is the alias,
   * or else the file's own; for an archive, a path inside it may follow.
   * @example fs.readFileSync(Files.get('stop-words.txt'), 'utf8')
   */
  get(name: string): string {
    const { artifacts } = installedDependencies(currentThread());
    const [head, ...inside] = String(name).split('/');
    const candidates = [
      ...artifacts.filter(({ kind }) => kind === 'file' || kind === 'archive'),
      ...artifacts.filter(({ kind }) => kind === 'jar'),
    ];
    const found = candidates.find((artifact) => artifact.name === head && (artifact.unpacks || !inside.length));
    if (found) return join(found.path, ...inside);
    const names = candidates.map((artifact) => artifact.name);
    const known = `Added so far: ${names.slice(0, 10).join(', ')}${names.length > 10 ? ', …' : '.'} `;
    throw new TshellError('NOT_ADDED', `No file called "${String(name)}" has been added.`, {
      remedy: `${names.length ? known : ''}Add it with :file PATH or sc.addFile(path), and ask for it by its name alone.`,
    });
  },
};

travelAsGlobal('Files', Files);
