/** The methods of `sc` that read files. Each lists its files and looks at a sample at once; rows are read by actions. */
import { inspect } from 'node:util';
import { TshellError } from '../errors/error.ts';
import { formatsService } from '../formats/api.ts';
import type { CsvOptions } from '../formats/csv/layout.ts';
import type { JsonOptions } from '../formats/json/read.ts';
import { checkOptions } from '../formats/options.ts';
import type { ParquetOptions } from '../formats/parquet/read.ts';
import type { InputFormatName, SplitOptions } from '../formats/source/source.ts';
import type { TextFileOptions, WholeTextOptions } from '../formats/text/formats.ts';
import type { SourcePlan } from '../plan/io.ts';
import { type Action, ask } from './action.ts';
import { ContextBase } from './context-base.ts';
import type { RDD } from './rdd.ts';

export type { CsvOptions, JsonOptions, ParquetOptions, SplitOptions, TextFileOptions, WholeTextOptions };

/** A file, a folder or a glob; or several, in an array or with commas between them. */
export type Paths = string | readonly string[];

/** An RDD that is read straight from files. */
export type FileRDD<T> = RDD<T> & {
  /** How many bad records `onError: 'skip'` has left out so far. Reading a partition again does not add to it. */
  skipped(): number;
};

/** A row whose columns only the file knows. Name them to have them checked: `sc.csv<{ id: number }>(…)`. */
export type UntypedRow = Record<string, unknown>;

/** One partition for each part of a saved object file, in order. */
export function* planObjectParts(path: string): Action<SourcePlan> {
  const request = {
    format: 'objectFile',
    paths: [path],
    options: {},
    defaultParallelism: 1,
    keepsFilesApart: true,
  } as const;
  return (yield* ask(formatsService, 'plan', request)).plan;
}

export class FileSources extends ContextBase {
  /**
   * The lines of text files, without their line ends. gzip and bzip2 are unpacked, and the encoding is detected.
   * @example sc.textFile('hdfs:///books/*.txt').filter(line => line.includes('whale')).count()
   */
  textFile(paths: Paths, options?: number | TextFileOptions): FileRDD<string> {
    return this.#read('textFile', paths, options);
  }

  /**
   * A `[path, text]` pair for each file.
   * @example sc.wholeTextFiles('notes/').mapValues(text => text.length).collect()
   */
  wholeTextFiles(paths: Paths, options?: number | WholeTextOptions): RDD<[string, string]> {
    return this.#read('wholeTextFiles', paths, options);
  }

  /**
   * A `[path, bytes]` pair for each file, exactly as it is stored.
   * @example sc.binaryFiles('photos/*.jpg').mapValues(bytes => bytes.length).collect()
   */
  binaryFiles(paths: Paths, options?: number | SplitOptions): RDD<[string, Buffer]> {
    return this.#read('binaryFiles', paths, options);
  }

  /**
   * The rows that `saveAsObjectFile` wrote. Classes come back with their code, so read only files that you trust.
   * @example sc.objectFile('hdfs:///tmp/model').first()
   */
  objectFile<T = unknown>(paths: Paths, options?: number | SplitOptions): RDD<T> {
    return this.#read('objectFile', paths, options);
  }

  /**
   * An object for each row of CSV files. The separator, header, column types and encoding are detected.
   * @example sc.csv('sales.csv', { types: { zip: 'string' } }).filter(row => row.qty > 10).show()
   */
  csv<T = UntypedRow>(paths: Paths, options?: number | CsvOptions): FileRDD<T> {
    return this.#read('csv', paths, options);
  }

  /**
   * The values of JSON files: one on each line, or the items of one array. An integer past 2^53 is a bigint.
   * @example sc.json('events/*.jsonl.gz', { onError: 'skip' }).map(event => event.user).distinct().count()
   */
  json<T = UntypedRow>(paths: Paths, options?: number | JsonOptions): FileRDD<T> {
    return this.#read('json', paths, options);
  }

  /**
   * An object for each row of Parquet files. With `columns`, only those are fetched.
   * @example sc.parquet('hdfs:///warehouse/orders', { columns: ['city', 'total'] }).take(5)
   */
  parquet<T = UntypedRow>(paths: Paths, options?: number | ParquetOptions): RDD<T> {
    return this.#read('parquet', paths, options);
  }

  #read<T>(format: InputFormatName, paths: Paths, given: number | SplitOptions | undefined): FileRDD<T> {
    if (![paths].flat().every((path) => typeof path === 'string')) {
      throw new TshellError('BAD_PATH', `${format} takes a path or an array of paths, not ${inspect(paths)}.`);
    }
    const { engine } = this;
    const request = {
      format,
      paths,
      options: checkOptions(format, given),
      defaultParallelism: engine.defaultParallelism,
    };
    const { id, plan } = engine.run(ask(formatsService, 'plan', request));
    const skipped = (): number => engine.run(ask(formatsService, 'skipped', id));
    return Object.defineProperty(engine.source<T>(plan), 'skipped', { value: skipped }) as FileRDD<T>;
  }
}
