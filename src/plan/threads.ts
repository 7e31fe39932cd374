/** In a session several threads of user code share a driver. Each numbers its RDDs and shared values in a range of its own. */
const IDS_PER_THREAD = 2 ** 32;

/** The cells, or a program that has the driver to itself, are 0. */
export const threadOf = (id: number): number => Math.floor(id / IDS_PER_THREAD);
export const firstIdOf = (thread: number): number => thread * IDS_PER_THREAD;
