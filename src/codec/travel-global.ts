import { registerReviver, travelByName } from './travel.ts';

/** Makes a global such as `Files`, and each of its methods, mean the executor's own when a closure captures it. */
export function travelAsGlobal(kind: string, global: Record<string, object>): void {
  travelByName(global, { kind, name: null });
  for (const [name, method] of Object.entries(global)) travelByName(method, { kind, name });
  registerReviver(kind, (name: string | null) => (name === null ? global : global[name]));
}
