import type { Completion } from '../protocol.ts';

/** Those that start with `typed`: in the same case if any do, else in any. */
export function matching<C extends Pick<Completion, 'text'>>(items: readonly C[], typed: string): C[] {
  const exact = items.filter(({ text }) => text.startsWith(typed));
  return exact.length > 0 ? exact : items.filter(({ text }) => text.toLowerCase().startsWith(typed.toLowerCase()));
}
