/** The realm of `--sandbox`: vm2, with a console, timers, a few pure built-ins, and what the caller gives it. */
import { types } from 'node:util';
import { runInContext } from 'node:vm';
import { VM, VMScript } from 'vm2';
import { hooks } from '../../codec/code/private-fields.ts';
import { enterRealm, printable, type Realm, real } from '../../codec/code/realm.ts';
import { HOOKS } from '../../codec/code/syntax.ts';

const PURE = [
  ...['URL', 'URLSearchParams', 'TextEncoder', 'TextDecoder', 'AbortController', 'AbortSignal', 'atob', 'btoa'],
  ...['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'queueMicrotask'],
];

/** What vm2 puts into `catch` clauses, `with` statements and `import()`. It refuses code that has these already. */
const ADDED =
  /([\p{ID_Continue}$]+)=VM2_INTERNAL_STATE\w+\.handleException\(\1\);|VM2_INTERNAL_STATE\w+\.(wrapWith)?/gu;

/** vm2's own format has no places in it. */
const FORMAT_STACKS = `Error.stackTraceLimit = 50;
Error.prepareStackTrace = (error, sites) => [error.name + ': ' + error.message, ...sites
  .filter((site) => site.getFileName() && site.getLineNumber())
  .map((site) => '    at ' + site.getFileName() + ':' + site.getLineNumber() + ':' + site.getColumnNumber())].join('\\n')`;

const isObject = (value: unknown): value is object => Object(value) === value;

/** vm2 keeps its context to itself, but passes it to each script that it runs. */
function contextOf(vm: VM): object {
  let context = {};
  const runInContext = (given: object) => {
    context = given;
  };
  (vm as unknown as { _runScript(script: object): unknown })._runScript({ runInContext });
  return context;
}

/** Pairs each of the realm's built-ins with ours at the same place, such as `Map.prototype` or `Math.sqrt`. */
function pairBuiltIns(global: object): Map<object, object> {
  const pairs = new Map<object, object>([[global, globalThis]]);
  // vm2 hides the Function constructor behind a proxy.
  pairs.set(Object.getPrototypeOf(Reflect.get(global, 'Object')), Function.prototype);
  const own = (holder: object, key: string) => Object.getOwnPropertyDescriptor(holder, key)?.value;
  for (const [theirs, ours] of pairs) {
    for (const key of Object.getOwnPropertyNames(theirs)) {
      const inner = own(theirs, key);
      if (!isObject(inner) || types.isProxy(inner) || pairs.has(inner)) continue;
      if (isObject(own(ours, key))) pairs.set(inner, own(ours, key));
    }
  }
  return pairs;
}

function sandboxConsole(): object {
  const methods = ['log', 'info', 'warn', 'error', 'debug', 'dir', 'table', 'time', 'timeEnd', 'assert'] as const;
  const call = (name: string, args: unknown[]) =>
    Reflect.apply(Reflect.get(console, name), console, args.map(printable));
  return Object.fromEntries(methods.map((name) => [name, (...args: unknown[]) => call(name, args)]));
}

/** The hooks for private fields, which deal in the realm's own objects. */
function sandboxHooks({ inward, outward }: Realm): object {
  return {
    get blank() {
      return hooks.blank;
    },
    expose: (...args: Parameters<typeof hooks.expose>) => hooks.expose(real(args[0]), real(args[1])),
    view(object: object) {
      const view = hooks.view(real(object));
      return new Proxy(
        {},
        {
          get: (_, name) => (typeof name === 'string' ? outward(Reflect.get(view, name)) : undefined),
          set: (_, name, value) => Reflect.set(view, name, inward(value)),
        },
      );
    },
  };
}

/** From now on this thread compiles the user's code in the sandbox. */
export function enterSandbox(globals: Readonly<Record<string, unknown>>): void {
  const vm = new VM({ wasm: false });
  const global = runInContext('globalThis', contextOf(vm));
  const ours = pairBuiltIns(global);
  // A value crosses by being put into a box on one side and taken out on the other.
  const box = vm.run('globalThis.$box = { value: undefined }');
  const theirBox = global.$box;
  delete global.$box;
  const cross = (from: { value: unknown }, to: { value: unknown }) => (value: unknown) => {
    from.value = value;
    return to.value;
  };
  const [inward, outward] = [cross(box, theirBox), cross(theirBox, box)];
  const builtIns = new Map<string, unknown>();
  const realm: Realm = {
    global,
    variables: vm.sandbox,
    builtIns,
    run: (code, filename, lineOffset) => inward(vm.run(new VMScript(code, { filename, lineOffset }))),
    real(value) {
      const behind = types.isProxy(value) ? [inward(value), outward(value)].find((it) => !types.isProxy(it)) : value;
      return ours.get(behind as object) ?? behind ?? value;
    },
    inward,
    outward,
    asWritten: (source) => source.replace(ADDED, ''),
  };
  vm.run(FORMAT_STACKS);
  for (const name of PURE) vm.freeze(Reflect.get(globalThis, name), name);
  const now = () => performance.now();
  vm.setGlobals({ console: sandboxConsole(), performance: { now }, [HOOKS]: sandboxHooks(realm), ...globals });
  for (const name of Object.getOwnPropertyNames(global)) builtIns.set(name, global[name]);
  enterRealm(realm);
}
