/** The compiled classes of src/jvm/helper: read on the driver, and written out wherever a JVM is to start. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { distFile } from '../../config/layout.ts';
import { codeOf, TshellError } from '../../errors/error.ts';

/** Class files in base64, by path. */
export type HelperClasses = Record<string, string>;

export async function readHelper(): Promise<HelperClasses> {
  const text = await readFile(distFile('jvm-helper.json'), 'utf8').catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new TshellError('NO_JAVA', 'This tshell cannot call Java: it was built where there was no javac.', {
      remedy: 'Install a JDK (8 or later) and run npm run build.',
    });
  });
  return (JSON.parse(text) as { classes: HelperClasses }).classes;
}

export const helperClasspath = (folder: string): string => join(folder, 'helper');

/** Also makes the folder for the JVM's temporary files. */
export function writeHelper(folder: string, classes: HelperClasses): void {
  mkdirSync(join(folder, 'tmp'), { recursive: true });
  for (const [name, code] of Object.entries(classes)) {
    const path = join(helperClasspath(folder), name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code, 'base64');
  }
}
