/** Where `rdd.show()` and `plot()` put what they make: in the shell, to the front end; in a program, to the console. */
import type { Display } from './display.ts';
import { renderDisplay } from './render.ts';

export const screen = {
  show(display: Display): void {
    const width = process.stdout.columns || Infinity;
    process.stdout.write(`${renderDisplay(display, { width, color: false })}\n`);
  },
};
