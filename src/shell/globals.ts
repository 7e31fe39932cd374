/** What cells can use without importing it. Completion reads its types from here. */

import { Files } from '../deps/files.ts';
import { Java } from '../jvm/java.ts';
import { TaskContext } from '../plan/task-context.ts';
import type { Context } from '../rdd/context.ts';
import { plot } from '../rdd/plot.ts';
import { createSql } from './sql/sql.ts';
import type { GLOBAL_NAMES } from './syntax.ts';

export function createGlobals(sc: Context) {
  return { sc, sql: createSql(sc), plot, Files, Java, TaskContext } satisfies Record<
    (typeof GLOBAL_NAMES)[number],
    unknown
  >;
}

export type Globals = ReturnType<typeof createGlobals>;
