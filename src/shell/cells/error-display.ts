/** A thrown value as the user sees it: the message, their own line, and no frame of tshell's or Node's. */
import { isAbsolute, relative } from 'node:path';
import type { ErrorDisplay } from '../../display/display.ts';
import { type Frame, formatFrame, sourceLine, userFrames } from '../../errors/frames.ts';
import { type ErrorReport, toReport } from '../../errors/report.ts';
import { originalPlace } from './edits.ts';

const MAX_FRAMES = 10;
const JAVA_FRAME = /^\s+at [^\s(]+\(.*\)$/;

function headline({ name, message, fault }: ErrorReport): string {
  if (name === 'Thrown') return `Uncaught ${message}`;
  if (fault) return `Error: ${message}`;
  return message ? `${name}: ${message}` : name;
}

function shortened(frame: Frame): Frame {
  const near = isAbsolute(frame.file) ? relative('.', frame.file) : frame.file;
  return near.startsWith('..') ? frame : { ...frame, file: near };
}

function framesOf({ stack }: ErrorReport): Frame[] {
  return userFrames(stack).map(originalPlace);
}

function traceOf(report: ErrorReport, frames: readonly Frame[]): string[] {
  const java = (report.stack ?? '').split('\n').filter((line) => JAVA_FRAME.test(line));
  // Recursion repeats its frames.
  const lines = [...java, ...new Set(frames.map(shortened).map(formatFrame))];
  const hidden = lines.length - MAX_FRAMES;
  return hidden > 1 ? [...lines.slice(0, MAX_FRAMES), `    … ${hidden} more`] : lines;
}

/** An error that is a value, or inside one, is written with its whole stack. */
export function withUserFramesOnly(inspected: string): string {
  return inspected.replace(/\n +at .*:\d+:\d+\)?(?=,?$| \{$)/gm, (line) => {
    const [frame] = userFrames(line).map(originalPlace).map(shortened);
    return frame ? line.replace(/at .*/, () => formatFrame(frame).trim()) : '';
  });
}

export function errorDisplay(error: unknown): ErrorDisplay {
  const chain: ErrorReport[] = [];
  for (let report: ErrorReport | undefined = toReport(error); report; report = report.cause) chain.push(report);
  const frames = chain.map(framesOf);
  // The caret belongs in the user's own code, even when a package threw.
  const place = frames
    .flat()
    .find((frame) => !frame.file.includes('/node_modules/') && sourceLine(frame) !== undefined);
  const trace = chain.flatMap((report, index) => {
    const isSaid = index === 0 || chain[index - 1].message.includes(report.message);
    const isOnlyPlace = frames[index].every(({ file, line }) => file === place?.file && line === place.line);
    return [...(isSaid ? [] : [`Caused by ${headline(report)}`]), ...traceOf(report, isOnlyPlace ? [] : frames[index])];
  });
  return {
    kind: 'error',
    message: headline(chain[0]),
    source: place && { ...shortened(place), text: sourceLine(place) ?? '' },
    trace,
    remedy: chain.find(({ remedy }) => remedy)?.remedy,
  };
}
