/** Hands `take` whatever is written to a stream, at once and as text. Returns what undoes that. */
export function redirectWrites(stream: NodeJS.WriteStream, take: (text: string) => void): () => void {
  const original = stream.write;
  const decoder = new TextDecoder();
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    take(typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true }));
    // Called at once: console.log passes a callback too, and a busy loop would queue millions of them.
    const done = rest.at(-1);
    if (typeof done === 'function') done();
    return true;
  };
  return () => {
    stream.write = original;
  };
}
