/** Remedies for the errors that habits from Spark, Python, arrays and other shells lead to. None of the user's code runs. */
import { nearest } from '../../errors/nearest.ts';
import { Context } from '../../rdd/context.ts';
import { RDD } from '../../rdd/rdd.ts';
import { membersOf, valueAt } from './members.ts';
import type { Variables } from './variables.ts';

/** Each entry has the names, separated by spaces, for which its advice holds. */
function byName(entries: Record<string, string>): Map<string, string> {
  return new Map(Object.entries(entries).flatMap(([names, advice]) => names.split(' ').map((name) => [name, advice])));
}

const NAMES = byName({
  help: 'Type :help.',
  'exit quit': 'Type :quit, or press Ctrl-D.',
  'print println': 'Use console.log.',
  'spark sqlContext SparkSession': 'The context is sc: sc.csv(path), sc.parquet(path). For SQL there is sql`select …`.',
  'SparkContext SparkConf': 'The context is there already, as sc. Settings are given with --conf.',
  StorageLevel: "A level is a string: rdd.persist('MEMORY_AND_DISK').",
  'ls dir': "Use sc.fs.ls('.').",
  'java javax org com': "Name a Java class in a string: Java.type('java.util.ArrayList').",
  'True False': 'Write true and false.',
  None: 'Write null.',
  len: 'Use array.length, or rdd.count().',
  '__dirname __filename': 'Use import.meta.dirname or import.meta.filename.',
});

const RDD_METHODS = byName({
  'toArray toList': 'Use collect().',
  'sort orderBy': 'Use sortBy(row => key).',
  'head limit slice': 'Use take(n).',
  'size length': 'Use count().',
  concat: 'Use union.',
  'where find': 'Use filter.',
  'toDF select withColumn createOrReplaceTempView':
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is code for the user to type
    'There are no DataFrames. Use map, or query the RDD with sql`select … from ${rdd}`.',
  'then catch': 'An action gives its value at once. For a promise, use rdd.async.count() and its like.',
});

const CONTEXT_METHODS = byName({
  getConf: 'The settings are in sc.conf, and :conf lists them.',
  setLogLevel: 'Start tshell with --conf log.level=warn. :output off hides what tasks print.',
  sql: 'sql is a global: sql`select …`.',
  'makeRDD createDataFrame': 'Use sc.parallelize(array).',
});

function spelling(name: string, known: readonly string[]): string | undefined {
  // Short names are all near each other.
  const guess = nearest(name, known, Math.min(2, name.length / 4));
  return guess && guess !== name ? `Did you mean ${guess}?` : undefined;
}

/** `receiver` is as V8 writes it, such as `rdd.map(...)`. What a call gives is not known, but is mostly an RDD again. */
function methodAdvice(receiver: string, name: string, variables: Variables): string | undefined {
  const [path, ...calls] = receiver.split('(...)');
  const value = valueAt(variables, path.split('.').slice(0, calls.length > 0 ? -1 : undefined));
  const isOurs = value instanceof RDD || value instanceof Context;
  if (calls.length === 0 && value instanceof Context) {
    return CONTEXT_METHODS.get(name) ?? spelling(name, membersOf(value)) ?? ':help sc lists its methods.';
  }
  if (!isOurs) return calls.length === 0 ? spelling(name, membersOf(value)) : undefined;
  const known = RDD_METHODS.get(name) ?? spelling(name, membersOf(RDD.prototype));
  return known ?? (calls.length === 0 ? ':help RDD lists the methods.' : undefined);
}

/** `message` starts with the error's name. */
export function adviceFor(message: string, variables: Variables): string | undefined {
  const [, missing] = /^ReferenceError: (\S+) is not defined$/m.exec(message) ?? [];
  if (missing) return NAMES.get(missing) ?? spelling(missing, variables.names());
  const [, receiver, method] = /^TypeError: (\S+)\.([\w$]+) is not a function$/.exec(message) ?? [];
  return method ? methodAdvice(receiver, method, variables) : undefined;
}
