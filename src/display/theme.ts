/**
 * Styles by role. They use only the terminal's own red, green, magenta and cyan, which every colour scheme keeps
 * readable on its background; yellow and white vanish on light ones, blue and black on dark ones.
 */

export type Style = (text: string) => string;

const RED = 31;
const GREEN = 32;
const MAGENTA = 35;
const CYAN = 36;
const BOLD = [1, 22];
const DIM = [2, 22];
const UNDERLINE = [4, 24];
const INVERSE = [7, 27];

interface Look {
  readonly color?: number;
  /** Pairs of codes that switch an attribute on and off. */
  readonly attributes?: readonly (readonly number[])[];
}

const looks = {
  plain: {},
  dim: { attributes: [DIM] },
  strong: { attributes: [BOLD] },
  accent: { color: CYAN },
  prompt: { color: CYAN, attributes: [BOLD] },
  good: { color: GREEN },
  bad: { color: RED },
  error: { color: RED, attributes: [BOLD] },
  warning: { color: MAGENTA, attributes: [BOLD] },
  selected: { attributes: [INVERSE] },
  match: { attributes: [BOLD, UNDERLINE] },
  keyword: { color: MAGENTA },
  string: { color: GREEN },
  literal: { color: CYAN },
} satisfies Record<string, Look>;

export type Role = keyof typeof looks;
export type Theme = Readonly<Record<Role, Style>>;

function styleOf({ color, attributes = [] }: Look): Style {
  const pairs = color ? [...attributes, [color, 39]] : attributes;
  const [on, off] = [0, 1].map((side) => pairs.map((pair) => `\x1b[${pair[side]}m`).join(''));
  return (text) => text && on + text + off;
}

function themeOf(keep: (look: Look) => Look): Theme {
  return Object.fromEntries(Object.entries(looks).map(([role, look]) => [role, styleOf(keep(look))])) as Theme;
}

export const colorTheme = themeOf((look) => look);
/** For NO_COLOR, which leaves bold, dim and the like alone. */
export const monochromeTheme = themeOf(({ attributes }) => ({ attributes }));
/** No escape codes at all. */
export const plainTheme = themeOf(() => ({}));
