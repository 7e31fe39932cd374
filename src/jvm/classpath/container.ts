/** A jar or a folder of classes, as a JVM of one version sees it. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { inBatches, type JarEntry, JarFile } from '../../deps/jar-file.ts';
import { messageOf } from '../../errors/error.ts';
import type { Entry } from './entries.ts';

const VERSIONED = /^META-INF\/versions\/(\d+)\/(.+)$/;

export class Container {
  /** Internal names, such as `java/util/Map$Entry`. */
  readonly classes = new Map<string, JarEntry | string>();
  /** What is under META-INF. */
  readonly resources: string[] = [];
  /** With continuation lines joined. */
  readonly manifest: string = '';
  /** Why it cannot be read. A JVM passes over such an entry in silence. */
  readonly fault: string | undefined;
  private readonly meta = new Map<string, JarEntry | string>();
  private readonly jar: JarFile | undefined;

  /** Where the Java version is unknown, a multi-release jar is read as the newest Java would. */
  constructor(
    readonly entry: Entry,
    java: number | null,
  ) {
    try {
      const status = statSync(entry.path, { throwIfNoEntry: false });
      if (status?.isFile()) this.jar = new JarFile(entry.path);
      const files =
        this.jar?.entries() ?? (status ? readdirSync(entry.path, { recursive: true, encoding: 'utf8' }) : []);
      for (const file of files) {
        const name = typeof file === 'string' ? file : file.name;
        if (name.startsWith('META-INF/')) this.meta.set(name, file);
        else this.addClass(name, file);
      }
      this.resources = [...this.meta.keys()];
      this.manifest = this.text('META-INF/MANIFEST.MF').replace(/\r?\n /g, '');
      if (this.jar && /^Multi-Release: *true\s*$/im.test(this.manifest))
        this.addVersioned(java ?? Number.POSITIVE_INFINITY);
    } catch (error) {
      this.fault = messageOf(error);
    }
  }

  get name(): string {
    return this.entry.name;
  }

  close(): void {
    this.jar?.close();
  }

  readClass(name: string): Buffer {
    return this.read(this.classes.get(name) ?? `${name}.class`);
  }

  /** These classes' names, in runs that suit `readClasses`. */
  batchesOf(names: readonly string[]): string[][] {
    const TYPICAL_BYTES = 4096;
    return inBatches(names, (name) => (this.classes.get(name) as Partial<JarEntry>).size ?? TYPICAL_BYTES);
  }

  /** Faster than one at a time; `undefined` for a folder, or if any of them is damaged. */
  async readClasses(names: readonly string[]): Promise<Buffer[] | undefined> {
    return this.jar?.readAll(names.map((name) => this.classes.get(name) as JarEntry)).catch(() => undefined);
  }

  checksum(name: string): number {
    const file = this.classes.get(name);
    return typeof file === 'object' ? file.crc : crc32(this.readClass(name));
  }

  /** The release whose own copy of a class is the one in use, in a multi-release jar. */
  releaseOf(name: string): string | undefined {
    const file = this.classes.get(name);
    return typeof file === 'object' ? VERSIONED.exec(file.name)?.[1] : undefined;
  }

  /** A file under META-INF; empty if there is none to read. */
  text(name: string): string {
    const file = this.meta.get(name);
    try {
      return file ? this.read(file).toString() : '';
    } catch {
      return '';
    }
  }

  private read(file: JarEntry | string): Buffer {
    return typeof file === 'string' ? readFileSync(join(this.entry.path, file)) : (this.jar as JarFile).read(file);
  }

  private addClass(name: string, file: JarEntry | string): void {
    if (name.endsWith('.class') && !name.endsWith('-info.class')) this.classes.set(name.slice(0, -6), file);
  }

  private addVersioned(java: number): void {
    const versioned = [...this.meta].flatMap(([path, file]) => {
      const [, release, name] = VERSIONED.exec(path) ?? [];
      return name && java >= 9 && Number(release) <= java ? [{ release: Number(release), name, file }] : [];
    });
    for (const { name, file } of versioned.sort((a, b) => a.release - b.release)) this.addClass(name, file);
  }
}
