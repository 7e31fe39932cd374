/** What `import … from 'tshell'` gives. Whatever is exported here stays compatible. */
export { Files } from '../deps/files.ts';
export { type Fault, TshellError } from '../errors/error.ts';
export { Java, type JavaClass, type JavaObject } from '../jvm/java.ts';
export type { TaskInfo } from '../plan/current.ts';
export type { ExecutorInfo } from '../plan/events.ts';
export type { StorageLevel } from '../plan/graph.ts';
export { TaskContext } from '../plan/task-context.ts';
export type { Accumulator } from '../rdd/accumulator.ts';
export type { AsyncActions } from '../rdd/async-actions.ts';
export type { Broadcast } from '../rdd/broadcast.ts';
export type { Context } from '../rdd/context.ts';
export type { JarOptions } from '../rdd/dependencies.ts';
export type { ColumnSummary } from '../rdd/describe.ts';
export type { FileEntry } from '../rdd/fs.ts';
export type { Histogram, Stats } from '../rdd/number-actions.ts';
export { type PlotOptions, plot } from '../rdd/plot.ts';
export type { RDD } from '../rdd/rdd.ts';
export type {
  ExportCsvOptions,
  SaveCsvOptions,
  SaveOptions,
  SaveParquetOptions,
  SaveTextOptions,
} from '../rdd/saves.ts';
export type {
  CsvOptions,
  FileRDD,
  JsonOptions,
  ParquetOptions,
  Paths,
  SplitOptions,
  TextFileOptions,
  UntypedRow,
  WholeTextOptions,
} from '../rdd/sources.ts';
export type { StepOptions } from '../rdd/steps.ts';
export { createSql, type Sql } from '../shell/sql/sql.ts';
export type {
  CredentialProvider,
  CredentialRequest,
  DelegationToken,
  ProvidedCredentials,
} from '../yarn/credentials/provider.ts';
export { type ContextOptions, createContext } from './create-context.ts';
