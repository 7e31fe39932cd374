import type { InputFormat, InputFormatName } from './source.ts';

/** Each is loaded on first use, so that an executor pays only for the formats it reads. */
const loaders = {
  textFile: async () => (await import('../text/formats.ts')).textFile,
  wholeTextFiles: async () => (await import('../text/formats.ts')).wholeTextFiles,
  binaryFiles: async () => (await import('../text/formats.ts')).binaryFiles,
  objectFile: async () => (await import('../object-file.ts')).objectFile,
  csv: async () => (await import('../csv/read.ts')).csv,
  json: async () => (await import('../json/read.ts')).json,
  parquet: async () => (await import('../parquet/read.ts')).parquet,
};

export function inputFormat(name: InputFormatName): Promise<InputFormat<unknown, unknown>> {
  return loaders[name]();
}
