/**
 * A class often has methods that start jobs beside those that run in them, and its instances may hold `sc`. Once a
 * plain copy has failed, what only such methods need is left behind, as far as the code shows that no task needs it.
 */
import { TshellError } from '../../errors/error.ts';
import { real } from '../code/realm.ts';
import type { Reflection, Variable } from '../code/reflect.ts';
import { type HomeRule, homeRuleOf, registerReviver, travelByName, travelNameOf } from '../travel.ts';

const LEFT_BEHIND = 'left behind';

type LeftBehind = HomeRule & { readonly name: string };

/** In case a method is reached in a way that the code did not show. */
registerReviver(LEFT_BEHIND, ({ name, what, advice }: LeftBehind) => {
  const fail = () => {
    throw new TshellError('CANNOT_TRAVEL', `Cannot use ${name} in a task: it is ${what}.`, { remedy: advice });
  };
  return new Proxy(() => {}, { get: fail, set: fail, has: fail, apply: fail, ownKeys: fail });
});

/** A stand-in for a class's variable that stays home, if none of the methods that use it is named by `callers`. */
export function leaveBehind({ name, value, methods }: Variable, callers: Iterable<Reflection>): object | undefined {
  const rule =
    methods && Object(value) === value && !travelNameOf(value as object) && homeRuleOf(real(value as object));
  if (!rule) return undefined;
  for (const { analysis } of callers) if (methods.some((method) => analysis.properties.has(method))) return undefined;
  const standIn = {};
  travelByName(standIn, { kind: LEFT_BEHIND, name: { name, what: rule.what, advice: rule.advice } });
  return standIn;
}

/** An arrow function's `this`, cut down to the fields that it reads, if it uses it in no other way. */
export function fieldsOfThis({ analysis, surroundings: { receiver } }: Reflection): unknown {
  if (!analysis.thisMembers || typeof receiver !== 'object' || receiver === null) return receiver;
  const fields = analysis.thisMembers.map((name) => [name, Object.getOwnPropertyDescriptor(receiver, name)] as const);
  const areData = fields.every(([, field]) => field && 'value' in field && typeof field.value !== 'function');
  return areData ? Object.fromEntries(fields.map(([name, field]) => [name, field?.value])) : receiver;
}
