/**
 * The user's variables. They are properties of the global object, where V8 reads them at full speed and closure capture
 * finds them by name. The exception is a name such as `process` or `URL`: replacing one of Node's globals would break
 * tshell and every module in this thread, so such variables live in `shadows`, which only cells can see.
 */
import { realm, userGlobals } from '../../codec/code/realm.ts';
import type { Declaration } from './rewrite.ts';

type Holder = Record<string, unknown>;

/** The names that one cell declares, from before it runs until it has ended. */
export interface Transaction {
  commit(declaration: Declaration): void;
  /** Gives the names that were not committed their old values back, and returns those that were. */
  end(): string[];
}

export class Variables {
  readonly shadows: Holder = Object.create(null);
  /** Whether each is a constant. */
  private readonly declared = new Map<string, boolean>();
  private readonly globals = userGlobals();
  private readonly nodesOwn = new Set(Object.getOwnPropertyNames(this.globals));

  /** `provided` are the shell's own globals, which `reset` brings back. */
  constructor(private readonly provided: Readonly<Holder>) {
    Object.assign(this.globals, provided);
  }

  has(name: string): boolean {
    return this.declared.has(name);
  }

  isConstant(name: string): boolean {
    return this.declared.get(name) === true;
  }

  holderOf(name: string): Holder {
    return name in this.shadows ? this.shadows : this.globals;
  }

  /** The user's and the shell's own. */
  names(): string[] {
    return [...this.declared.keys(), ...Object.keys(this.provided)];
  }

  all(): Map<string, unknown> {
    return new Map([...this.declared.keys()].map((name) => [name, this.holderOf(name)[name]]));
  }

  /** Makes room for `names`. Each keeps its value meanwhile, so `const n = n + 1` reads the old one. */
  begin(names: readonly string[]): Transaction {
    const before = new Map<string, PropertyDescriptor | undefined>();
    for (const name of new Set(names)) {
      const holder = this.nodesOwn.has(name) && !realm ? this.shadows : this.globals;
      before.set(name, Object.getOwnPropertyDescriptor(holder, name));
      const value = this.holderOf(name)[name];
      Object.defineProperty(holder, name, { value, writable: true, enumerable: true, configurable: true });
    }
    const committed = new Set<string>();
    return {
      commit: ({ names, isConstant }) => {
        for (const name of names) {
          this.declared.set(name, isConstant);
          committed.add(name);
          // The old value may be large, and the rest of the cell may need the room.
          before.delete(name);
        }
      },
      end: () => {
        for (const [name, descriptor] of before) {
          if (descriptor) Object.defineProperty(this.holderOf(name), name, descriptor);
          else delete this.holderOf(name)[name];
        }
        before.clear();
        return [...committed];
      },
    };
  }

  /** Forgets every variable, those assigned without a declaration too. */
  reset(): void {
    for (const name of Object.keys(this.shadows)) delete this.shadows[name];
    for (const name of Object.keys(this.globals)) if (!this.nodesOwn.has(name)) delete this.globals[name];
    // In a sandbox nothing of tshell's depends on the built-ins, so variables simply replace them.
    for (const [name, value] of realm?.builtIns ?? []) if (realm && this.declared.has(name)) realm.global[name] = value;
    this.declared.clear();
    Object.assign(this.globals, this.provided);
  }
}
