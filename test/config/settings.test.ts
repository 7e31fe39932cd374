import { describe, expect, it } from 'vitest';
import { executorMemory } from '../../src/config/memory.ts';
import { listSettings, resolveSettings, setting } from '../../src/config/settings.ts';
import { defaultParallelism, executorCores, maxTaskFailures } from '../../src/config/sizing.ts';

const settingsOf = (values) => resolveSettings([{ source: 'code', values }]).settings;

describe('settings', () => {
  it('take either prefix, and a later layer wins', () => {
    const { settings } = resolveSettings([
      { source: 'a file', values: { 'spark.executor.memory': '2g', 'spark.app.name': 'kept' } },
      { source: '--conf', values: { 'tshell.executor.memory': '512' } },
    ]);
    expect(setting(settings, 'executor.memory')).toBe(512);
    expect(listSettings(settings)).toContainEqual({ name: 'app.name', value: 'kept', source: 'a file' });
  });

  it('suggest the nearest name for an unknown tshell key, and warn once for unknown Spark keys', () => {
    expect(() => settingsOf({ 'tshell.executor.memroy': '1g' })).toThrow(
      expect.objectContaining({ fault: 'usage', remedy: 'Did you mean tshell.executor.memory?' }),
    );
    const { warnings } = resolveSettings([{ source: 'code', values: { 'spark.sql.a': '1', 'spark.sql.b': '2' } }]);
    expect(warnings).toEqual([expect.stringContaining('spark.sql.a, spark.sql.b')]);
  });

  it.each([
    ['executor.memory', 'lots', 'a size such as'],
    ['executor.memory', '1m', 'at least 128m'],
    ['executor.cores', '0', '1 or more'],
    ['locality.wait', '3 fortnights', 'a duration'],
    ['master', 'spark://host:7077', 'yarn-client'],
    ['master', 'local[0]', 'local[K]'],
  ])('refuse %s=%s', (name, value, expected) => {
    expect(() => settingsOf({ [name]: value })).toThrow(expected);
  });
});

describe('sizing', () => {
  it.each([
    [{ master: 'local' }, [1], 1],
    [{ master: 'local[6]' }, [2, 2, 1, 1], 6],
    [{ master: 'local[4]', 'executor.cores': '2' }, [2, 2], 4],
    [{ master: 'local[4]', 'executor.instances': '1' }, [4], 4],
    [{ master: 'yarn', 'executor.instances': '1' }, [1], 2],
    [{ master: 'yarn', 'executor.cores': '3', 'default.parallelism': '50' }, [3, 3], 50],
  ])('gives %j its cores', (values, cores, parallelism) => {
    expect([executorCores(settingsOf(values)), defaultParallelism(settingsOf(values))]).toEqual([cores, parallelism]);
  });

  it('retries on YARN, and locally only when asked', () => {
    expect(['yarn', 'local[2]', 'local[2,3]'].map((master) => maxTaskFailures(settingsOf({ master })))).toEqual([
      4, 1, 3,
    ]);
  });

  it.each([1, 2, 4])('keeps the heaps of %i cores and the blocks within executor.memory', (cores) => {
    const memory = executorMemory(settingsOf({ master: 'yarn', 'executor.memory': '512m' }), cores);
    expect(memory.blocksMb + cores * (memory.heapMb + memory.youngMb)).toBeLessThanOrEqual(512);
    expect(memory.containerMb).toBe(896);
  });
});
