import { TshellError } from '../errors/error.ts';

function refuseChange(): never {
  throw new TshellError('BAD_SETTING', 'Settings cannot change once the application has started.', {
    remedy: 'Start with --conf NAME=VALUE, or pass { conf } to createContext.',
  });
}

/** `sc.conf`: settings by name, without their prefix. Cells are not type-checked, so a change is refused when it runs. */
export class Conf extends Map<string, string> {
  constructor(entries: Iterable<readonly [string, string]>) {
    super();
    for (const [name, value] of entries) super.set(name, value);
  }

  override get(name: string): string | undefined {
    return super.get(name.replace(/^(spark|tshell)\./, ''));
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  override set(): never {
    return refuseChange();
  }

  override delete(): never {
    return refuseChange();
  }

  override clear(): never {
    return refuseChange();
  }
}
