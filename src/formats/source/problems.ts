import { TshellError } from '../../errors/error.ts';

/** What is wrong with a piece of a file, said by code that does not know which file or line it has. */
export class Flaw extends Error {
  constructor(
    message: string,
    readonly remedy?: string,
  ) {
    super(message);
  }
}

/** A flaw after which nobody can say where the next record starts, so that it cannot be skipped. */
export class FatalFlaw extends Flaw {}

const damaged = (what: string): Flaw => new Flaw(what, 'Fetch or write the file again.');
export const truncated = (codec: string): Flaw => damaged(`the ${codec} data ends too early, so the file is truncated`);
export const corrupt = (codec: string, why: string): Flaw => damaged(`the ${codec} data is corrupt (${why})`);

/** `place` is a file's name, with the line if there is one. */
export function badInput(place: string, cause: string, remedy?: string): TshellError {
  return new TshellError('BAD_INPUT', `Cannot read ${place}: ${cause}.`, { remedy });
}

const MAX_QUOTED = 60;

/** A value from a file, short and with its control characters spelled out. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text);
}

export function quotedList(names: readonly string[]): string {
  const shown = names.slice(0, 12).map(quoted).join(', ');
  return names.length > 12 ? `${shown} and ${names.length - 12} more` : shown;
}
