/** The completion menu: items down the columns, as `ls` lists files, a page at a time. */
import { Box, Text } from 'ink';
import { escapeLine } from '../../display/escape.ts';
import { fit, widest } from '../../display/width.ts';
import type { Menu } from '../editor/state.ts';
import { Line, oneLine, useSurroundings } from './parts.tsx';

const GAP = 2;

interface Column {
  readonly first: number;
  readonly labels: readonly string[];
  readonly width: number;
}

/** The columns of `height` items that fit side by side, starting with item `first`. */
function pageFrom(labels: readonly string[], first: number, height: number, width: number): Column[] {
  const columns: Column[] = [];
  for (let at = first, used = 0; at < labels.length; at += height) {
    const own = labels.slice(at, at + height);
    const column = { first: at, labels: own, width: Math.min(width, widest(own)) };
    if (used + column.width > width) break;
    used += column.width + GAP;
    columns.push(column);
  }
  return columns;
}

function endOf(page: readonly Column[]): number {
  const { first, labels } = page[page.length - 1];
  return first + labels.length;
}

/** The lowest grid that holds everything, or else the page of the tallest that holds the selected item. */
function pageOf(labels: readonly string[], selected: number, maxHeight: number, width: number): Column[] {
  let height = 1;
  while (height < maxHeight && endOf(pageFrom(labels, 0, height, width)) < labels.length) height++;
  let page = pageFrom(labels, 0, height, width);
  while (endOf(page) <= selected) page = pageFrom(labels, endOf(page), height, width);
  return page;
}

/** Takes at most `height` rows, which must be two or more. The last is for the selected item's detail and the count. */
export function CompletionMenu({ menu: { items, selected }, height }: { menu: Menu; height: number }) {
  const { theme, columns } = useSurroundings();
  // The paths on offer share their folder, which is on the screen already.
  const labels = items.map(({ text }) => escapeLine(text.replace(/^.*\/(?=.)/s, '')));
  const page = pageOf(labels, selected ?? 0, height - 1, Math.max(1, columns - GAP));
  const [first, end] = [page[0].first, endOf(page)];
  const item = selected === undefined ? undefined : items[selected];
  const notes = [end - first < items.length && `${first + 1}–${end} of ${items.length}`, item?.detail ?? item?.kind];
  const note = notes.filter(Boolean).join(' · ');
  return (
    <Box flexDirection="column" paddingLeft={GAP}>
      <Box columnGap={GAP}>
        {page.map((column) => (
          <Box key={column.first} width={column.width} flexShrink={0}>
            <Text>
              {column.labels
                .map((label, row) =>
                  theme[column.first + row === selected ? 'selected' : 'plain'](fit(label, column.width)),
                )
                .join('\n')}
            </Text>
          </Box>
        ))}
      </Box>
      {note && <Line>{theme.dim(oneLine(note, columns))}</Line>}
    </Box>
  );
}
