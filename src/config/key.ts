/** How a setting is declared, and the parsers that settings share. A parser throws an Error that says what it expects. */
import { shellWords } from './words.ts';

export interface Key<T> {
  readonly parse: (text: string) => T;
  /** Without one, an unset key reads as `undefined`. */
  readonly default?: string;
  readonly doc: string;
  /** Other names for the same setting. */
  readonly aliases?: readonly string[];
}

export type ValueOf<K> = K extends Key<infer T> ? (K extends { default: string } ? T : T | undefined) : never;

export const text = (value: string): string => value;

export const list = (value: string): string[] =>
  value
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

export function words(value: string): string[] {
  const found = shellWords(value);
  if (!found) throw new Error('expected every quote to be closed');
  return found;
}

export function flag(value: string): boolean {
  const word = value.trim().toLowerCase();
  if (word !== 'true' && word !== 'false') throw new Error('expected true or false');
  return word === 'true';
}

export function integer(min: number): (value: string) => number {
  return (value) => {
    if (!/^\s*-?\d{1,15}\s*$/.test(value) || Number(value) < min) {
      throw new Error(`expected a whole number of ${min} or more`);
    }
    return Number(value);
  };
}

export function oneOf<const T extends string>(...choices: T[]): (value: string) => T {
  return (value) => {
    const choice = choices.find((name) => name.toLowerCase() === value.trim().toLowerCase());
    if (choice === undefined) throw new Error(`expected one of ${choices.join(', ')}`);
    return choice;
  };
}

function quantity(value: string, units: Record<string, number>, bare: string, expected: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(value.trim().toLowerCase());
  const unit = match?.[2] || bare;
  if (!match || !Object.hasOwn(units, unit)) throw new Error(`expected ${expected}`);
  return Number(match[1]) * units[unit];
}

const SIZES = Object.fromEntries(
  ['', 'k', 'm', 'g', 't'].flatMap((unit, power) => [unit, `${unit}b`].map((name) => [name, 1024 ** power])),
);
const TIMES = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** A size in bytes. */
export const bytes = (value: string): number => Math.ceil(quantity(value, SIZES, 'b', 'a size such as 512m or 2g'));

/** A size in MiB; as in Spark, a bare number is MiB too. */
export function mebibytes(min: number): (value: string) => number {
  return (value) => {
    const size = Math.ceil(quantity(value, SIZES, 'm', 'a size such as 512m or 2g') / 2 ** 20);
    if (size < min) throw new Error(`expected at least ${min}m`);
    return size;
  };
}

/** A duration in milliseconds; `bare` is the unit of a number that has none. */
export function millis(bare: 'ms' | 's'): (value: string) => number {
  return (value) => Math.round(quantity(value, TIMES, bare, 'a duration such as 200ms, 30s or 5min'));
}

/** Both ends are included. Port 0 stands for any free port. */
export interface PortRange {
  readonly first: number;
  readonly last: number;
}

export function portRange(value: string): PortRange {
  const [, first, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(value) ?? [];
  if (!(Number(first) <= Number(last) && Number(last) <= 65535)) {
    throw new Error('expected a port, or a range such as 50000-50050');
  }
  return { first: Number(first), last: Number(last) };
}

/** As `millis`, for a timer. */
export function interval(bare: 'ms' | 's'): (value: string) => number {
  return (value) => {
    const ms = millis(bare)(value);
    // Timers overflow at 2^31 ms.
    if (ms < 1 || ms > 24 * 86_400_000) throw new Error('expected a duration between 1ms and 24d');
    return ms;
  };
}

export function decimal(min: number, max = Infinity): (value: string) => number {
  return (value) => {
    if (/^\s*(\d+\.?\d*|\.\d+)\s*$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new Error(`expected a number ${max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`}`);
  };
}
