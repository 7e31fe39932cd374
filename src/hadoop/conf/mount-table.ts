/** `viewfs:` is a table, kept by the client, of folders that stand for places on other file systems. */
import { posix } from 'node:path';
import { confText, type HadoopConf } from './values.ts';

const PREFIX = 'fs.viewfs.mounttable';

export class MountTable {
  readonly name: string;
  /** Mount points and their targets, longest first, so that a nested one wins. */
  private readonly links: (readonly [string, string])[];

  constructor(
    private readonly conf: HadoopConf,
    authority: string,
  ) {
    this.name = authority || confText(conf, `${PREFIX}.default.name.key`) || 'default';
    const link = `${PREFIX}.${this.name}.link.`;
    const links = Object.keys(conf)
      .filter((key) => key.startsWith(link))
      .map((key) => [posix.resolve('/', key.slice(link.length)), conf[key].trim()] as const)
      .sort(([a], [b]) => b.length - a.length);
    const rest = this.option('linkMergeSlash') ?? this.option('linkFallback');
    this.links = rest ? [...links, ['/', rest]] : links;
  }

  get mountPoints(): string[] {
    return this.links.map(([point]) => point);
  }

  homeOf(user: string): string {
    return posix.join(this.option('homedir') ?? '/user', user);
  }

  /** The real address of a path; `undefined` outside every mount point. */
  resolve(path: string): string | undefined {
    const link = this.links.find(([point]) => point === '/' || `${path}/`.startsWith(`${point}/`));
    if (!link) return undefined;
    const [point, target] = link;
    const rest = path.slice(point === '/' ? 0 : point.length);
    return rest ? target.replace(/\/$/, '') + rest : target;
  }

  /** The names that the table itself puts in a folder: mount points, and the folders on the way to them. */
  namesIn(folder: string): string[] {
    const prefix = folder === '/' ? '/' : `${folder}/`;
    const below = this.mountPoints.filter((point) => point !== '/' && point.startsWith(prefix));
    return [...new Set(below.map((point) => point.slice(prefix.length).split('/')[0]))];
  }

  private option(name: string): string | undefined {
    return confText(this.conf, `${PREFIX}.${this.name}.${name}`);
  }
}
