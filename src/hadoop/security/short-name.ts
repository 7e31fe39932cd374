/** `hadoop.security.auth_to_local`: which user a principal is. The home folder and the owner of an application follow. */

/** `DEFAULT`, or `RULE:[parts:format](filter)s/from/to/g/L`, of which the filter and all after it may be left out. */
const RULE = /DEFAULT|RULE:\[(\d*):([^\]]*)\](?:\(([^)]*)\))?(?:s\/([^/]*)\/([^/]*)\/(g)?)?\/?(L)?/g;

/** Java's patterns are JavaScript's, as far as rules go, but for flags at the start. */
function patternOf(java: string, flags = ''): RegExp {
  return java.startsWith('(?i)') ? new RegExp(java.slice(4), `${flags}i`) : new RegExp(java, flags);
}

/**
 * By the first rule that applies. Where none does, the first part of the name is the best guess: the daemons have the
 * last word, and their rules may be newer.
 */
export function shortName(principal: string, rules: string, defaultRealm: () => string | undefined): string {
  const [name, realm] = principal.split('@');
  const parts = name.split('/');
  if (realm === undefined && parts.length === 1) return name;
  for (const [rule, count, format, filter, from, to, repeats, isLowered] of rules.matchAll(RULE)) {
    if (rule === 'DEFAULT') {
      if (realm === defaultRealm()) break;
      continue;
    }
    if (Number(count) !== parts.length) continue;
    const base = format.replace(/\$(\d+)/g, (_, index) => [realm, ...parts][index] ?? '');
    if (filter !== undefined && !patternOf(`^(?:${filter})$`).test(base)) continue;
    const replacement = to?.replaceAll('$0', '$$&').replace(/\\(.)/g, (_, sign) => (sign === '$' ? '$$' : sign));
    const user = from === undefined ? base : base.replace(patternOf(from, repeats), replacement);
    return isLowered ? user.toLowerCase() : user;
  }
  return parts[0];
}
