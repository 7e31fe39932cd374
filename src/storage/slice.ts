/** The bytes from `skip` up to `end` of a stream, for servers that cannot start or stop where they are asked to. */
export async function* slice(chunks: AsyncIterable<Uint8Array>, skip: number, end: number): AsyncGenerator<Uint8Array> {
  let at = 0;
  for await (const chunk of chunks) {
    const wanted = chunk.subarray(Math.max(0, skip - at), Math.min(chunk.length, end - at));
    at += chunk.length;
    if (wanted.length > 0) yield wanted;
    if (at >= end) return;
  }
}
