import type { InputFormat } from './source.ts';

const text = () => import('../text/formats.ts');
/** Those too small for a folder each. */
const SMALL: Record<string, (() => Promise<object>) | undefined> = {
  textFile: text,
  wholeTextFiles: text,
  binaryFiles: text,
  objectFile: () => import('../object-file.ts'),
};

/**
 * The format `name` is the export of that name in `formats/name/read.ts`; the bundler takes in every such file. Each is
 * loaded on first use, so that an executor pays only for the formats it reads.
 */
export async function inputFormat(name: string): Promise<InputFormat<unknown, unknown>> {
  return (await (SMALL[name]?.() ?? import(`../${name}/read.ts`)))[name];
}
