/** The way by which the encoder reached a value, kept so that an error can name it: `config.db.socket`. */
import { inspect } from 'node:util';
import { TshellError } from '../../errors/error.ts';
import type { HomeRule } from '../travel.ts';

/** A property, a function's variable, a private field, or a place in a Map or a Set. */
export type Step = PropertyKey | { variable: string } | { field: string } | { key: unknown } | { item: number };

export interface Place {
  readonly value: object;
  readonly parent: Place | undefined;
  readonly step: Step | undefined;
}

const MAX_STEPS = 24;

function formatStep(step: Step): string {
  if (typeof step === 'string' && /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(step)) return `.${step}`;
  const short = (value: unknown) => inspect(value, { depth: 0, maxStringLength: 40, breakLength: Infinity });
  if (typeof step !== 'object') return `[${short(step)}]`;
  if ('variable' in step) return step.variable;
  if ('field' in step) return `.#${step.field}`;
  return 'key' in step ? `.get(${short(step.key)})` : `[${step.item}]`;
}

/** A path starts at the last variable on the way. The ones before it are the functions that lead there. */
export function cannotTravel(place: Omit<Place, 'value'>, rootName: string, { what, advice }: HomeRule): TshellError {
  const paths: string[] = [];
  let steps: string[] = [];
  const close = (start: string) => {
    const shown = steps.length > MAX_STEPS ? [...steps.slice(0, 8), '…', ...steps.slice(-8)] : steps;
    paths.push(start + shown.reverse().join(''));
    steps = [];
  };
  for (let at: Omit<Place, 'value'> | undefined = place; at; at = at.parent) {
    if (typeof at.step === 'object' && 'variable' in at.step) close(at.step.variable);
    else if (at.step !== undefined) steps.push(formatStep(at.step));
  }
  if (paths.length === 0) close(rootName);
  const [path, ...through] = paths;
  const reached =
    through.length > 0 ? ` It is reached through ${through.reverse().slice(0, MAX_STEPS).join(', then ')}.` : '';
  return new TshellError('CANNOT_TRAVEL', `Cannot send ${path}: it is ${what}.${reached}`, { remedy: advice });
}
