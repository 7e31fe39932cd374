/** What follows a DIGEST-MD5 login (RFC 2831, 2.3 and 2.4): each message is numbered and signed, and perhaps encrypted. */
import { createCipheriv, createDecipheriv, createHash, createHmac, timingSafeEqual } from 'node:crypto';

const MAC_BYTES = 10;
/** The version, 1, and the message's number. */
const TRAILER_BYTES = 6;
const BLOCK_BYTES = 8;

/** Spreads 56 bits over eight bytes. DES ignores the lowest bit of each. */
function desKey(bits: Buffer): Buffer {
  const number = BigInt(`0x${bits.toString('hex')}`);
  return Buffer.from(Array.from({ length: 8 }, (_, i) => Number((number >> BigInt(49 - 7 * i)) & 0x7fn) << 1));
}

function direction(sessionKey: Buffer, name: string) {
  const derive = (text: string) => createHash('md5').update(sessionKey).update(text).digest();
  const signing = derive(`Digest session key to ${name} signing key magic constant`);
  const sealing = derive(`Digest H(A1) to ${name} sealing key magic constant`);
  let count = 0;
  return {
    key: Buffer.concat([desKey(sealing.subarray(0, 7)), desKey(sealing.subarray(7, 14))]),
    iv: sealing.subarray(8),
    next(message: Buffer): { mac: Buffer; trailer: Buffer } {
      const trailer = Buffer.of(0, 1, 0, 0, 0, 0);
      trailer.writeUInt32BE(count++, 2);
      const mac = createHmac('md5', signing).update(trailer.subarray(2)).update(message).digest();
      return { mac: mac.subarray(0, MAC_BYTES), trailer };
    },
  };
}

/** Of the ciphers that Java offers, two-key 3DES is the strongest, and the only one that Node has. */
export function digestLayer(sessionKey: Buffer, isSealed: boolean) {
  const [out, back] = ['client-to-server', 'server-to-client'].map((name) => direction(sessionKey, name));
  // The chaining runs on from one message to the next.
  const cipher = isSealed ? createCipheriv('des-ede-cbc', out.key, out.iv).setAutoPadding(false) : undefined;
  const decipher = isSealed ? createDecipheriv('des-ede-cbc', back.key, back.iv).setAutoPadding(false) : undefined;
  return {
    wrap(message: Buffer): Buffer {
      const { mac, trailer } = out.next(message);
      if (!cipher) return Buffer.concat([message, mac, trailer]);
      const padding = BLOCK_BYTES - ((message.length + MAC_BYTES) % BLOCK_BYTES);
      return Buffer.concat([cipher.update(Buffer.concat([message, Buffer.alloc(padding, padding), mac])), trailer]);
    },
    unwrap(token: Buffer): Buffer {
      const body = token.subarray(0, -TRAILER_BYTES);
      const plain = decipher ? decipher.update(body) : body;
      const padding = decipher ? (plain.at(-MAC_BYTES - 1) ?? 0) : 0;
      const message = plain.subarray(0, -MAC_BYTES - padding);
      const given = plain.subarray(-MAC_BYTES);
      if (given.length === MAC_BYTES && timingSafeEqual(given, back.next(message).mac)) return message;
      throw new Error("a message's signature does not match");
    },
  };
}
