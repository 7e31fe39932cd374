import { constants } from 'node:os';

/** The signals on which tshell ends what it started, and then itself. */
export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The exit code that shells report for a signal. */
export const killedBy = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];
