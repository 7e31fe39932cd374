/** The hidden folder of one save, and the renames that turn it into the output. Runs on the driver. */
import { randomBytes } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { messageOf, TshellError } from '../../errors/error.ts';
import type { Location } from '../../storage/file-system.ts';
import { baseName, child, formatLocation, isWithin, localFile, parent } from '../../storage/location.ts';
import type { Storage } from '../../storage/storage.ts';
import type { SinkRequest } from './sink.ts';

export class Staging {
  readonly target: Location;
  /** Where tasks write. */
  readonly attempts: Location;
  /** The file or folder that will be renamed to the target. */
  readonly output: Location;
  private readonly root: Location;

  constructor(
    private readonly storage: Storage,
    private readonly request: SinkRequest,
  ) {
    this.target = storage.locate(request.path, request.method === 'exportCsv' ? { local: true } : {});
    // Beside the target, since a rename cannot leave its file system.
    this.root = child(parent(this.target), `.tshell-${randomBytes(6).toString('hex')}`);
    this.attempts = child(this.root, 'attempts');
    this.output = child(this.root, 'output');
  }

  /** Fails now for what would otherwise fail after the job. */
  async check(signal: AbortSignal): Promise<void> {
    const { storage, target, request } = this;
    if (request.method === 'exportCsv' && target.scheme !== 'file') {
      throw this.refusal(
        'BAD_PATH',
        'exportCsv writes a file on this machine',
        'Use saveAsCsv for other file systems.',
      );
    }
    if (target.scheme.startsWith('http')) {
      throw this.refusal('BAD_PATH', 'a web server can only be read', 'Save to HDFS, or to a file: path.');
    }
    await this.checkReplaceable(signal);
    await storage.mkdirs(this.root).catch((cause: unknown) => {
      const { code = 'IO_FAILED', remedy } = cause as Partial<TshellError>;
      const why = messageOf(cause).replaceAll(`/${baseName(this.root)}`, '/');
      throw new TshellError(code, `Cannot save to ${formatLocation(target)}. ${why}`, { remedy });
    });
    await this.remove();
    storage.share(this.attempts);
  }

  /** Puts `output` in the target's place. What was there is moved aside first, and comes back if that fails. */
  async publish(): Promise<Location | undefined> {
    const { storage, target } = this;
    // Outside the staging folder, so that no clean-up can take the only copy.
    const replaced = (await this.checkReplaceable()) ? { ...this.root, path: `${this.root.path}-replaced` } : undefined;
    if (replaced) await storage.rename(target, replaced);
    try {
      await storage.rename(this.output, target);
    } catch (cause) {
      if (!replaced) throw cause;
      await storage.rename(replaced, target).catch(() => {
        const remedy = `The earlier output is whole, in ${formatLocation(replaced)}.`;
        throw new TshellError('IO_FAILED', messageOf(cause), { remedy });
      });
      throw cause;
    }
    return replaced;
  }

  async remove(): Promise<void> {
    await this.storage.remove(this.root, { recursive: true });
  }

  /** Whether there is something at the target. Throws if it may not be replaced. */
  private async checkReplaceable(signal?: AbortSignal): Promise<boolean> {
    const { storage, target, request } = this;
    const existing = await storage.stat(target, { signal });
    if (!existing) return false;
    if (existing.isDirectory && request.method === 'exportCsv') {
      throw this.refusal('BAD_PATH', 'it is a folder', 'Name a file, such as report.csv.');
    }
    if (await this.isVital()) {
      throw this.refusal(
        'BAD_PATH',
        'that would replace the root, the home folder or the working folder',
        'Name a new folder inside it.',
      );
    }
    if (request.options.overwrite) return true;
    throw this.refusal('ALREADY_EXISTS', 'it already exists', 'Choose another path, or give { overwrite: true }.');
  }

  private async isVital(): Promise<boolean> {
    const { storage, target } = this;
    const { cwd, hadoop } = storage.environment;
    if (target.scheme !== 'file') return isWithin(child({ ...target, path: '/user' }, hadoop?.user ?? ''), target);
    const paths = [target.path, cwd, homedir()].map((path) => realpath(path).catch(() => path));
    const [real, ...vital] = (await Promise.all(paths)).map(localFile);
    return vital.some((folder) => isWithin(folder, real));
  }

  private refusal(code: string, why: string, remedy: string): TshellError {
    return new TshellError(code, `Cannot save to ${formatLocation(this.target)}: ${why}.`, { remedy });
  }
}
