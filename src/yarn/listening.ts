/** Where a container listens. */

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

/** On every interface, as a node's name may resolve to any of them; but a cluster on loopback stays on loopback. */
export const bindHostFor = (nodeHost: string): string | undefined => (isLoopback(nodeHost) ? nodeHost : undefined);
