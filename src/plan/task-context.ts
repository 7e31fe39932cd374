import { registerReviver, travelByName } from '../codec/travel.ts';
import { current, type TaskInfo } from './current.ts';

export const TaskContext = {
  /**
   * The running task, or `null` outside one.
   * @example sc.range(0, 2, 1, 2).map(() => TaskContext.get().partitionId).collect() // [0, 1]
   */
  get(): TaskInfo {
    // Typed for use in tasks, where it is never null.
    return (current.task ?? null) as TaskInfo;
  },
};

travelByName(TaskContext, { kind: 'TaskContext', name: null });
registerReviver('TaskContext', () => TaskContext);
