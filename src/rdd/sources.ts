/** The methods of `sc` that read files. Each lists its files and looks at a sample at once; rows are read by actions. */
import { inspect } from 'node:util';
import { TshellError } from '../errors/error.ts';
import { formatsService } from '../formats/api.ts';
import type { CsvOptions } from '../formats/csv/layout.ts';
import type { JsonOptions } from '../formats/json/read.ts';
import { between, checkAgainst, encoding, flag, isStrings, names, oneOf, rule, separator } from '../formats/options.ts';
import type { ParquetOptions } from '../formats/parquet/read.ts';
import type { SplitOptions } from '../formats/source/source.ts';
import type { TextFileOptions, WholeTextOptions } from '../formats/text/formats.ts';
import { isPlainObject } from '../formats/values.ts';
import type { SourcePlan } from '../plan/io.ts';
import { type Action, ask } from './action.ts';
import { MAX_PARTITIONS } from './arguments.ts';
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

const columnType = oneOf('string', 'number', 'bigint', 'boolean', 'date');
const split = { partitions: between(1, MAX_PARTITIONS) };
const records = { ...split, encoding, onError: oneOf('fail', 'skip'), maxRecordBytes: between(16, 500 * 2 ** 20) };

/** The options of each format. */
const OPTIONS = {
  textFile: { ...records, onError: oneOf('fail', 'skip', 'replace') },
  wholeTextFiles: { ...split, encoding, onError: oneOf('fail', 'replace') },
  binaryFiles: split,
  objectFile: split,
  csv: {
    ...records,
    separator,
    quote: oneOf('"', "'", ''),
    escape: oneOf('\\', ''),
    trim: flag,
    header: flag,
    columns: names,
    skipLines: between(0, 1000),
    keepEmptyRows: flag,
    types: rule(
      `'string', or an object that gives columns ${columnType.expected}`,
      (value) => value === 'string' || (isPlainObject(value) && Object.values(value).every(columnType.accepts)),
    ),
    nulls: rule('a list of strings', isStrings),
    decimal: oneOf('.', ','),
    dateOrder: oneOf('dmy', 'mdy'),
  },
  json: { ...records, lines: flag },
  parquet: { ...split, columns: names, decimals: oneOf('number', 'string'), timestamps: oneOf('date', 'bigint') },
};

/** @internal */
export function checkSourceOptions(
  format: keyof typeof OPTIONS,
  given: SplitOptions | number | undefined,
): SplitOptions {
  return checkAgainst(OPTIONS[format], format, given);
}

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

  #read<T>(format: keyof typeof OPTIONS, paths: Paths, given: number | SplitOptions | undefined): FileRDD<T> {
    if (![paths].flat().every((path) => typeof path === 'string')) {
      throw new TshellError('BAD_PATH', `${format} takes a path or an array of paths, not ${inspect(paths)}.`);
    }
    const { engine } = this;
    const request = {
      format,
      paths,
      options: checkSourceOptions(format, given),
      defaultParallelism: engine.defaultParallelism,
    };
    const { id, plan } = engine.run(ask(formatsService, 'plan', request));
    const skipped = (): number => engine.run(ask(formatsService, 'skipped', id));
    return Object.defineProperty(engine.source<T>(plan), 'skipped', { value: skipped }) as FileRDD<T>;
  }
}
