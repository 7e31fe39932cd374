/** What cells start with: the shell's globals and a way to load modules, in this thread's realm or in a sandbox. */
import { staysHome } from '../codec/travel.ts';
import { notInSandbox } from '../config/sandbox.ts';
import { setting } from '../config/settings.ts';
import { importFrom, importModule, provideModule, requireFrom } from '../deps/modules/loader.ts';
import { TshellError } from '../errors/error.ts';
import type { Environment } from '../plan/hosts.ts';
import type { ModuleImporter } from './cells/evaluator.ts';
import type { Globals } from './globals.ts';
import { createSql } from './sql/sql.ts';

export interface Surroundings {
  readonly provided: Record<string, unknown>;
  readonly importModule: ModuleImporter;
}

async function sandboxed({ sc, plot, Files, TaskContext }: Globals, createContext: unknown): Promise<Surroundings> {
  const { enterSandbox } = await import('../closure/sandbox/vm2-realm.ts');
  enterSandbox({});
  const api = { sc, plot, Files, TaskContext };
  const load = async (specifier: string): Promise<object> => {
    if (specifier === 'tshell') return { ...api, createContext };
    throw notInSandbox(`The module '${specifier}'`);
  };
  staysHome(load, { what: 'import()', advice: 'Modules are not available in the sandbox.' });
  return { provided: { ...api, __import: load }, importModule: load };
}

export async function surroundingsOf(
  { settings, cwd }: Environment,
  globals: Globals,
  createContext: unknown,
): Promise<Surroundings> {
  if (setting(settings, 'sandbox')) return sandboxed(globals, createContext);
  provideModule('tshell', { ...globals, TshellError, createSql, createContext });
  return {
    provided: { ...globals, require: requireFrom(cwd), __import: importFrom(cwd) },
    importModule: (specifier, fromDir = cwd) => importModule(specifier, fromDir),
  };
}
