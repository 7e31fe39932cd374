/** What the components share: their surroundings, and the one way that text gets onto the screen. */
import { Box, Text } from 'ink';
import { createContext, type ReactNode, useContext } from 'react';
import { escapeLine } from '../../display/escape.ts';
import { plainTheme, type Theme } from '../../display/theme.ts';
import { truncate } from '../../display/width.ts';
import { SPINNER_STEP_MS } from './pace.ts';

export interface Surroundings {
  readonly theme: Theme;
  readonly columns: number;
  /** The rows that the component may take. */
  readonly height: number;
  /** Milliseconds since the epoch. */
  readonly now: number;
}

export const SurroundingsContext = createContext<Surroundings>({ theme: plainTheme, columns: 80, height: 1, now: 0 });

export function useSurroundings(): Surroundings {
  return useContext(SurroundingsContext);
}

/** Exactly one row, whatever it holds. The margin is for ink, which cuts a column too late within a wide character. */
export function Line({ children }: { children: ReactNode }) {
  return (
    <Box height={1} flexShrink={0} marginRight={1}>
      <Text wrap="truncate-end">{children}</Text>
    </Box>
  );
}

export function oneLine(text: string, width: number): string {
  return truncate(escapeLine(text.replace(/\s+/g, ' ')), width);
}

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

export function Spinner() {
  const { theme, now } = useSurroundings();
  return theme.accent(SPINNER[Math.floor(now / SPINNER_STEP_MS) % SPINNER.length]);
}
