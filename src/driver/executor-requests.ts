/** The driver's answers to an executor. */
import { isLogged } from '../config/log-level.ts';
import type { Rpc } from '../net/rpc.ts';
import { eventService } from '../plan/events.ts';
import { taskService } from '../plan/executor-api.ts';
import type { Driver } from './driver.ts';

function describeEnd(driver: Driver, taskId: number, outcome: string): void {
  const task = driver.runner.state.tasks.get(taskId);
  if (!task || outcome === 'returned') return;
  const text = `Task ${task.stage.id}.${task.partition} on executor ${task.executor.id}: ${outcome}`;
  driver.emit({ type: 'notice', level: 'info', text });
}

export function serveExecutor(driver: Driver, rpc: Rpc): void {
  rpc.serve(eventService, {
    emit: (event) => {
      if (event.type !== 'output') driver.emit(event);
      else if (!driver.runner.isLate(event.output))
        driver.emit({ ...event, output: driver.runner.withJob(event.output) });
    },
  });
  const isDebugging = isLogged(driver.environment.settings, 'debug');
  rpc.serve(taskService, {
    rows: ({ taskId, bytes }) => driver.runner.addRows(taskId, bytes),
    ended: (tasks) => {
      if (isDebugging) for (const { taskId, outcome } of tasks) describeEnd(driver, taskId, outcome.type);
      driver.runner.tasksEnded(tasks);
    },
    locate: (id) => driver.pool.members.get(id)?.address ?? null,
    parkingLot: () => driver.cluster.parkingLot(),
    broadcast: (id) => driver.broadcasts.get(id) ?? null,
  });
}
