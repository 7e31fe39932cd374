// Collects an application's secrets from its containers, and looks for them in everything that it shows or leaves behind.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { containerCredentials } from '../../src/hadoop/security/credentials.ts';
import { containerProcesses } from '../../src/minicluster/processes.ts';
import { secureLayout } from './secure-cluster.ts';

const PAGES = ['jobs', 'stages', 'executors', 'cache', 'classpath', 'settings', 'metrics'];

/** Raw, in hex, and in base64 wherever it stands in a longer text, such as a token in a URL. */
function spellings(secret: Buffer): string[] {
  const encoded = [0, 1, 2].flatMap((skip) =>
    ['base64', 'base64url'].map((encoding) => secret.subarray(skip).toString(encoding).slice(0, -4)),
  );
  return [secret.toString('latin1'), secret.toString('hex'), secret.join(), ...encoded];
}

/** A process may end, and its container's folder go, at any time. */
export function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!/ENOENT|ESRCH|EACCES/.test(error.message)) throw error;
  }
}

export class SecretSearch {
  readonly secrets: [name: string, bytes: Buffer][] = [];
  private readonly places: [name: string, text: string][] = [];

  constructor(keytab: string) {
    // A keytab ends with its last key, of 16 bytes or more, and a version number.
    this.secrets.push(['keytab', readFileSync(keytab).subarray(-20, -4)]);
  }

  add(place: string, text: string): string {
    this.places.push([place, text]);
    return text;
  }

  addFile(path: string): string {
    return this.add(path, readFileSync(path, 'latin1'));
  }

  /** Gives the files' paths. */
  addFolder(folder: string): string[] {
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const files = entries.map((entry) => join(entry.parentPath, entry.name));
    for (const file of files) this.addFile(file);
    return files;
  }

  /** Every page of an application, each job's and stage's too. `get` fails unless the page is served. Gives them all. */
  async addPages(site: string, get: (page: string) => Promise<string>): Promise<string> {
    const pages = new Set(PAGES);
    let all = '';
    for (const page of pages) {
      const text = this.add(`${site} ${page}`, await get(page));
      for (const [, linked] of text.matchAll(/href="[^"]*\/((?:jobs|stages)\/\d+)"/g)) pages.add(linked);
      all += text;
    }
    expect([...pages].join()).toMatch(/(?=.*jobs\/\d)(?=.*stages\/\d)/);
    return all;
  }

  /** Gives its environment. */
  addProcess(pid: number): string {
    this.addFile(`/proc/${pid}/cmdline`);
    return this.addFile(`/proc/${pid}/environ`);
  }

  /** What its containers hold now is a secret, and how they were started is a place. */
  addContainers(id: string): void {
    for (const { pid } of containerProcesses(secureLayout.nodes).filter(({ applicationId }) => applicationId === id)) {
      unlessGone(() => this.addContainerProcess(pid));
    }
    expect(this.secrets.map(([name]) => name).join()).toMatch(/(?=.*YARN_AM_RM_TOKEN)(?=.*HDFS_DELEGATION_TOKEN)/);
  }

  leaks(): string[] {
    return this.secrets.flatMap(([name, secret]) =>
      this.places
        .filter(([, text]) => spellings(secret).some((form) => text.includes(form)))
        .map(([place]) => `${name} in ${place}`),
    );
  }

  private addContainerProcess(pid: number): void {
    const file = /\bHADOOP_TOKEN_FILE_LOCATION=([^\0]+)/.exec(this.addProcess(pid))?.[1];
    if (!file) return;
    const held = containerCredentials({ HADOOP_TOKEN_FILE_LOCATION: file });
    for (const { kind, password } of held.tokens.values()) this.secrets.push([kind, Buffer.from(password)]);
    const secret = Buffer.from(held.secrets.get('tshell.secret'));
    this.secrets.push(['tshell.secret', secret]);
    // The search must find a secret where one is.
    expect(readFileSync(file, 'latin1')).toContain(spellings(secret)[0]);
    this.addFile(join(file, '../launch_container.sh'));
  }
}
