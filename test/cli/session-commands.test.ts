import { expect, test } from 'vitest';
import { withFlinkOptions } from '../../src/cli/session-commands.ts';

test.each([
  ['session -d -nm -d -qu q -s 2', 'session start --name -d --queue q --executor-cores 2'],
  ['session start -jm 2g -tm 3g -Da=b', 'session start --driver-memory 2g --executor-memory 3g -Da=b'],
  ['session -at T', 'session start --conf yarn.applicationType=T'],
  ['session -id APP', 'attach APP'],
  ['session stop -id APP', 'session stop APP'],
  ['session --detached --slots 2', 'session start --executor-cores 2'],
  ['session -q', 'cluster'],
  ['submit a.ts -d', 'submit a.ts -d'],
])('%s', (line, expected) => expect(withFlinkOptions(line.split(' ')).join(' ')).toBe(expected));
