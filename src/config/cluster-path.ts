/** Paths that differ between the client and the nodes: `yarn.config.gatewayPath` and `replacementPath`. */
import { type Settings, setting } from './settings.ts';

const VARIABLE = /\{\{(\w+)\}\}|\$\{(\w+)\}|\$(\w+)/g;

/** `text` as a container means it. The replacement's `{{NAME}}` and `$NAME` go through `variable`, the rest through `literal`. */
export function clusterPath(
  settings: Settings,
  text: string,
  variable: (name: string) => string,
  literal = (piece: string) => piece,
): string {
  const gateway = setting(settings, 'yarn.config.gatewayPath');
  const replacement = setting(settings, 'yarn.config.replacementPath');
  if (!gateway || replacement === undefined) return literal(text);
  // Splitting gives the text before each variable, then that variable's three groups.
  const parts = replacement
    .split(VARIABLE)
    .map((part, i) => (i % 4 === 0 ? literal(part) : part ? variable(part) : ''));
  return text.split(gateway).map(literal).join(parts.join(''));
}
