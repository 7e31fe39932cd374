declare module 'unbzip2-stream/lib/bzip2.js' {
  /** Gives the next `count` bits; `null` moves on to the next whole byte. */
  type Bits = (count: number | null) => number;
  const bzip2: {
    /** Reads a stream's header and gives its block size, in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Reads one block and gives the stream's checksum so far, or `null` at the stream's end. */
    decompress(bits: Bits, put: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
  };
  export default bzip2;
}
