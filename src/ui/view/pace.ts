export const SPINNER_STEP_MS = 100;

/** Work that is over sooner than this shows no sign of waiting, which would only flash. */
export const PATIENCE_MS = 300;
