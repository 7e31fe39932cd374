/** The pipes from `tshell submit` to the program's process. */

/** Carries the settings, which may hold secrets, and so stay out of the environment and the command line. */
export const SETTINGS_FD = 3;
/** Carries the name of a signal that the command received. It closes if the command is killed. */
export const LIFELINE_FD = 4;
