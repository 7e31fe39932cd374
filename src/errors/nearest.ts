import { distance } from 'fastest-levenshtein';

/** For "Did you mean …?": the name that the fewest edits lead to, if they are at most `maxEdits`. Case costs nothing. */
export function nearest(typed: string, names: Iterable<string>, maxEdits: number): string | undefined {
  let best: { name: string; edits: number } | undefined;
  for (const name of names) {
    const edits = distance(typed.toLowerCase(), name.toLowerCase());
    if (edits <= maxEdits && edits < (best?.edits ?? Infinity)) best = { name, edits };
  }
  return best?.name;
}
