/**
 * `text.charCodeAt(index)` for hot loops. V8 has a dozen layouts of string, and once one place has seen five of them it
 * looks the method up anew for every character, which makes a loop three times slower. The same goes for `length`, so
 * read that once, before the loop.
 */
export function codeUnitAt(text: string, index: number): number {
  return String.prototype.charCodeAt.call(text, index);
}
