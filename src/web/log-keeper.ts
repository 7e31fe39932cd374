/** Writes a live application's event log every few seconds, and once more at its end. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isOnYarn, setting } from '../config/settings.ts';
import type { Driver } from '../driver/driver.ts';
import { messageOf } from '../errors/error.ts';
import { child } from '../storage/location.ts';
import { storageOf } from '../storage/storage.ts';
import { defaultLogFolder, EventLogWriter } from './event-log.ts';
import type { Observer } from './observer.ts';

const FLUSH_MS = 2000;
/** An HDFS that does not answer must not keep the application from ending. */
const LAST_FLUSH_MS = 15_000;

/** To be called before the observer starts, so that the log has its first record. */
export function keepEventLog(driver: Driver, observer: Observer): void {
  const { settings } = driver.environment;
  const storage = storageOf(driver);
  const log = new EventLogWriter(storage);
  let name: string | undefined;
  let flushing: Promise<void> | undefined;
  let hasWarned = false;

  async function write(isLast: boolean): Promise<void> {
    // An idle application adds nothing to its log.
    if (!isLast && observer.hasNews) await observer.sample();
    // After :reconnect the log goes on under the first application's id.
    name ||= driver.status().applicationId;
    if (!name) return;
    observer.introduce();
    const dir = setting(settings, 'eventLog.dir');
    await log.flush(child(dir ? storage.locate(dir) : defaultLogFolder(storage, isOnYarn(settings)), name));
  }

  function flush(isLast = false): Promise<void> {
    flushing ??= write(isLast)
      .catch((error) => {
        const text = `Cannot write the event log: ${messageOf(error)} Check eventLog.dir.`;
        if (!hasWarned) driver.emit({ type: 'notice', level: 'warning', text });
        hasWarned = true;
      })
      .finally(() => {
        flushing = undefined;
      });
    return flushing;
  }

  async function end(outcome: 'succeeded' | 'failed'): Promise<void> {
    await Promise.all([flushing, observer.sample()]);
    observer.record({ type: 'applicationEnded', outcome });
    await flush(true);
  }

  driver.recorder.listen((record) => log.add(record));
  const timer = setInterval(() => flush(), FLUSH_MS).unref();
  driver.onStopping((outcome) => {
    clearInterval(timer);
    return Promise.race([end(outcome), sleep(LAST_FLUSH_MS, undefined, { ref: false })]);
  });
}
