/** Decides from its prototypes whether an object can be copied, and says what to do instead if not. */

import { Stats } from 'node:fs';
import { types } from 'node:util';
import { type Level, levelsOf, ownerOf } from '../code/private-fields.ts';
import { real } from '../code/realm.ts';
import { isNodes } from '../code/reflect.ts';
import type { HomeRule } from '../travel.ts';
import { builtInIndexOf, hasInternalSymbols } from './built-ins.ts';

export interface Kind {
  /** In `builtIns`. */
  readonly index: number;
  readonly levels: readonly Level[];
  readonly skipSymbols: boolean;
}

const OPEN_IN_TASK = 'Create it inside the function, or once for each partition with mapPartitions.';

function ruleFor(name: string): HomeRule {
  if (name === 'Promise') return { what: 'a promise', advice: 'Await it first, and use its result.' };
  if (/^Weak/.test(name)) {
    return {
      what: `a ${name}, whose content cannot be listed`,
      advice:
        'Use a Map or a Set, or create it inside the function. If it stands for a #field, compile for ES2022 or later.',
    };
  }
  if (/Iterator|Generator/.test(name)) {
    return { what: 'an iterator', advice: 'Spread it into an array first: [...iterator].' };
  }
  const what = `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name}, which belongs to this process`;
  return { what: /Socket$/.test(name) ? `a socket (${name})` : what, advice: OPEN_IN_TASK };
}

function classify(value: object): Kind | HomeRule {
  const first = Object.getPrototypeOf(value);
  const kind = (index: number, levels: Level[]) => ({ index, levels, skipSymbols: hasInternalSymbols(value) });
  for (let prototype = first; prototype; prototype = Object.getPrototypeOf(prototype)) {
    const index = builtInIndexOf(real(prototype));
    if (index !== undefined) return kind(index, levelsOf(first));
    if (types.isPromise(value)) return ruleFor('Promise');
    const type = ownerOf(real(prototype));
    if (!type) {
      const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;
      if (/ Iterator$|^(Async)?Generator$|^Iterator Helper$/.test(String(tag))) return ruleFor('Iterator');
    } else if (isNodes(type) && !types.isNativeError(value) && !(value instanceof Stats))
      return ruleFor(type.name || 'native object');
  }
  return kind(0, []);
}

const kinds = new WeakMap<object, Kind | HomeRule>();
const PLAIN: Kind = { index: 0, levels: [], skipSymbols: false };

export function kindOf(value: object): Kind | HomeRule {
  const prototype = Object.getPrototypeOf(value);
  if (!prototype) return PLAIN;
  let kind = kinds.get(prototype);
  if (!kind) {
    kind = classify(value);
    kinds.set(prototype, kind);
  }
  return kind;
}
