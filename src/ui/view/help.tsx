/** The rows below the editor: the completion menu, the history search, or a line of help. */
import { Box, Text } from 'ink';
import { escapeLine } from '../../display/escape.ts';
import { truncateStart } from '../../display/width.ts';
import type { Streak } from '../editor/state.ts';
import { CompletionMenu } from './menu.tsx';
import { Line, oneLine, useSurroundings } from './parts.tsx';

export function Help({ streak, text }: { streak: Streak | undefined; text: string | undefined }) {
  const { theme, columns, height } = useSurroundings();
  if (streak?.type === 'menu' && height > 1) return <CompletionMenu menu={streak.menu} height={height} />;
  if (streak?.type === 'search') {
    const { query, failed } = streak.search;
    const label = failed ? theme.bad('no match in history:') : theme.accent('search history:');
    return <Line>{`  ${label} ${truncateStart(escapeLine(query), columns - 24)}`}</Line>;
  }
  // Two rows at the most, with room for the words to wrap.
  return <Box paddingLeft={2}>{text && <Text>{theme.dim(oneLine(text, Math.floor((columns - 2) * 1.75)))}</Text>}</Box>;
}
